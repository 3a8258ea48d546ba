import { Binary, Long, ObjectId, type Document } from 'bson'
import { addressText } from '../policy.ts'
import { isAppData } from '../app-data.ts'
import type { Connection } from '../connection.ts'
import { mongoExpectations } from '../drivers.ts'
import type { Command } from './messages.ts'

export const GREETINGS = /^(?:hello|ismaster)$/i
const DATA_READS = /^(?:find|aggregate|count|distinct)$/
const OTHER_READS =
  /^(?:getMore|killCursors|list(?:Collections|Indexes|Databases|SearchIndexes)|ping|buildinfo|(?:coll|db)Stats|(?:server|connection)Status|getParameter|endSessions|sasl(?:Start|Continue)|authenticate|getnonce|logout)$/i

export function onlyReads({ name, body }: Command): boolean {
  const stages: Document[] = name === 'aggregate' ? (body.pipeline ?? []) : []
  if (stages.some(stage => '$out' in stage || '$merge' in stage)) return false
  return GREETINGS.test(name) || DATA_READS.test(name) || OTHER_READS.test(name)
}

/** Of the several members that a client may greet, each names the first as the only one. */
const firstMembers = new Map<string, string>()

function greeting({ address }: Connection): Document {
  const { replicaSet } = mongoExpectations
  if (replicaSet && !firstMembers.has(replicaSet)) firstMembers.set(replicaSet, addressText(address))
  const primary = replicaSet && firstMembers.get(replicaSet)
  const isPrimary = !primary || primary === addressText(address)
  return {
    ismaster: isPrimary,
    isWritablePrimary: isPrimary,
    // A router may stand alone or be one of several, where a plain server would have to be the only one.
    ...(primary ? { setName: replicaSet, hosts: [primary], primary, secondary: !isPrimary } : { msg: 'isdbgrid' }),
    maxBsonObjectSize: 16 * 1024 * 1024,
    maxMessageSizeBytes: 48_000_000,
    maxWriteBatchSize: 100_000,
    localTime: new Date(),
    logicalSessionTimeoutMinutes: 30,
    minWireVersion: 0,
    maxWireVersion: 21,
  }
}

/** Code that seeds goes on with the document that it has upserted. */
function upserted({ query = {}, update = {}, upsert }: Document): Document {
  if (!upsert) return { lastErrorObject: { n: 0, updatedExisting: false }, value: null }
  const isValue = ([key, value]: [string, unknown]): boolean =>
    !key.startsWith('$') && !Object.keys(Object(value)).some(inner => inner.startsWith('$'))
  const given = Object.entries({ ...query, ...update, ...update.$set, ...update.$setOnInsert }).filter(isValue)
  const value = { _id: new ObjectId(), ...Object.fromEntries(given) }
  return { lastErrorObject: { n: 1, updatedExisting: false, upserted: value._id }, value }
}

function resultOf({ name, body, database }: Command, connection: Connection): Document {
  if (GREETINGS.test(name)) return greeting(connection)
  if (/^(?:find|aggregate|list(?:Collections|Indexes|SearchIndexes))$/.test(name))
    return { cursor: { id: Long.ZERO, ns: `${database}.${body[name]}`, firstBatch: [] } }
  if (/^findandmodify$/i.test(name)) return upserted(body)
  if (/^buildinfo$/i.test(name)) return { version: '7.0.0', versionArray: [7, 0, 0, 0] }
  if (name.startsWith('sasl')) return { conversationId: 1, done: true, payload: new Binary() }
  if (name === 'distinct') return { values: [] }
  if (name === 'listDatabases') return { databases: [], totalSize: 0 }
  return { n: body.documents?.length ?? 0, nModified: 0 }
}

/** What an empty server, which accepts everything and keeps nothing, says to a command. */
export function emptyAnswer(command: Command, connection: Connection): Document {
  const { name, body } = command
  const collection = String(body[name])
  const givesData = DATA_READS.test(name)
    ? onlyReads(command)
    : /^findandmodify$/i.test(name) && !connection.rules.readsAreReal()
  if (givesData && isAppData(collection)) connection.rules.onRead([collection])
  if (!onlyReads(command) && !name.endsWith('Transaction')) connection.rules.onWrite()
  return { ...resultOf(command, connection), ok: 1 }
}
