import { createHash } from 'node:crypto'
import type { Connection } from '../connection.ts'
import { HOUSEKEEPING, OK, READS, SUBSCRIPTION, WRITES } from './commands.ts'
import { Status, push, type Reply } from './resp.ts'

const VERSION = '7.4.0'
const INFO = `# Server\r\nredis_version:${VERSION}\r\nredis_mode:standalone\r\nloading:0\r\nrole:master\r\nmaxmemory_policy:noeviction\r\n`
/** A job queue's own keys are bookkeeping, as a table of migrations is. */
const QUEUE_KEY = /^\{?(?:bull|bq)\b/

const scripts = new Map<string, string>()

function remember(script: string): string {
  const hash = createHash('sha1').update(script).digest('hex')
  scripts.set(hash, script)
  return hash
}

/** No script is run. Callers unpack its result, so it gets the shape of the script's last `return`. */
function resultOfScript(script = ''): Reply {
  const returned = /\breturn\s+([^\n]*)\s*$/.exec(script)?.[1]?.trim() ?? ''
  if (returned.startsWith('{')) return returned.split(',').map(item => (/^[{\s]*\d+[\s}]*$/.test(item) ? 0 : []))
  return /^\w+$/.test(returned) && new RegExp(String.raw`local ${returned}\s*=\s*\{`).test(script) ? [] : null
}

function housekeeping(name: string, args: string[], { address }: Connection, version: number): Reply {
  const { host, port } = address
  const replies: Record<string, Reply> = {
    HELLO: new Map<string, Reply>(
      Object.entries({
        server: 'redis',
        version: VERSION,
        proto: version,
        id: 1,
        mode: 'standalone',
        role: 'master',
        modules: [],
      }),
    ),
    PING: args[0] ?? new Status('PONG'),
    ECHO: args[0] ?? '',
    INFO,
    TIME: [String(Math.floor(Date.now() / 1000)), '0'],
    ROLE: ['master', 0, []],
    COMMAND: [],
    SENTINEL: [],
    CONFIG: new Map(),
    'CLIENT ID': 1,
    'CLUSTER INFO': 'cluster_state:ok\r\n',
    'CLUSTER SLOTS': [[0, 16383, [host, port, 'stand-in']]],
    'SENTINEL GET-MASTER-ADDR-BY-NAME': [host, String(port)],
  }
  return replies[`${name} ${args[0]?.toUpperCase()}`] ?? replies[name] ?? OK
}

/** What an empty server, which accepts everything and keeps nothing, says to a command. */
export function emptyAnswer(name: string, args: string[], connection: Connection, version: number): Reply {
  const [first = ''] = args
  if (HOUSEKEEPING.test(`${name} ${first}`)) return housekeeping(name, args, connection, version)
  if (SUBSCRIPTION.test(name)) {
    const channels = args.length > 0 ? args : [null]
    const confirm = (channel: string | null, index: number): Buffer =>
      push([name.toLowerCase(), channel, name.includes('UN') ? 0 : index + 1], version)
    return Buffer.concat(channels.map(confirm))
  }
  if (READS.has(name)) {
    if (!QUEUE_KEY.test(first)) connection.rules.onRead([name.endsWith('SCAN') || !first ? 'its keys' : first])
    return /^H?MGET$/.test(name) ? args.slice(name === 'HMGET' ? 1 : 0).map(() => null) : READS.get(name)!
  }
  if (name === 'SCRIPT') return first.toUpperCase() === 'LOAD' ? remember(args[1]!) : args.slice(1).map(() => 1)
  if (!name.endsWith('WATCH')) connection.rules.onWrite()
  if (name.startsWith('EVAL')) return resultOfScript(scripts.get(name.startsWith('EVALSHA') ? first : remember(first)))
  return WRITES.has(name) ? WRITES.get(name)! : OK
}
