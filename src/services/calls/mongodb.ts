import { types } from 'node:util'
import { onModule } from '../../load/index.ts'
import { intercept } from '../../process/patch.ts'
import { beginCall, endAtCallback, endWithResult, keepScopeAcross, markEntries } from './recording.ts'
import type { Classes, OpenCall, Prototype } from './recording.ts'
import { mongoText } from './texts.ts'

type Command = Record<string, unknown>
type CommandArgs = [namespace: unknown, command: Command, ...rest: unknown[]]

/** What a driver says to its server by itself. */
const HOUSEKEEPING = /^(?:hello|ismaster|sasl\w+|authenticate|getnonce|endSessions)$/i
const COLLECTION_METHODS =
  'insertOne insertMany bulkWrite updateOne updateMany replaceOne deleteOne deleteMany findOne findOneAndUpdate ' +
  'findOneAndReplace findOneAndDelete countDocuments estimatedDocumentCount distinct createIndex'

/** In some versions a command passes both of the watched methods. */
const begunAtServer = new WeakSet<object>()

function beginCommand(command: Command, callee: Function): OpenCall | undefined {
  if (HOUSEKEEPING.test(Object.keys(command)[0] ?? '')) return undefined
  return beginCall('mongodb', () => mongoText(command), callee)
}

/** Version 3 has a method for each kind of operation, and makes the command later. */
function commandOf(method: string, namespace: unknown, given: Command): Command {
  const collection = String(namespace).replace(/^[^.]*\./, '')
  if (method === 'command') return given
  if (method === 'query') return given.find ? { find: collection, filter: given.query } : given
  if (method === 'getMore') return { getMore: collection }
  if (method === 'remove') return { delete: collection, deletes: given }
  return { [method]: collection, [method === 'insert' ? 'documents' : 'updates']: given }
}

/** While the driver works by callbacks, a command must be seen before it waits in the pool. */
function watchServer(prototype: Prototype): void {
  if (types.isAsyncFunction(prototype.command)) return
  for (const method of ['command', 'query', 'getMore', 'insert', 'update', 'remove']) {
    intercept<unknown, CommandArgs>(prototype, method, ({ args, proceed, wrapper }) => {
      if (typeof args.at(-1) !== 'function') return proceed()
      const command = commandOf(method, args[0], args[1])
      begunAtServer.add(command)
      endAtCallback(args, beginCommand(command, wrapper))
      return proceed()
    })
  }
}

export function watchMongoDb(): void {
  const classOf = (exports: Classes, name: string): Prototype => (exports[name] ?? (exports as never)).prototype
  onModule('mongodb', /^lib\/(?:sdam|core\/(?:sdam|topologies))\/server\.js$/, (exports: Classes) =>
    watchServer(classOf(exports, 'Server')),
  )
  onModule('mongodb', /^lib\/(?:core\/)?sdam\/topology\.js$/, (exports: Classes) =>
    keepScopeAcross(classOf(exports, 'Topology'), 'selectServer'),
  )
  onModule('mongodb', /^lib\/cmap\/connection\.js$/, ({ Connection }: Classes) => {
    const isAsync = types.isAsyncFunction(Connection?.prototype.command)
    intercept<unknown, CommandArgs>(Connection?.prototype, 'command', ({ args, proceed, wrapper }) => {
      if (!isAsync || begunAtServer.has(args[1])) return proceed()
      return endWithResult(beginCommand(args[1], wrapper), proceed)
    })
  })
  onModule('mongodb', /^lib\/collection\.js$/, (exports: Classes) =>
    markEntries(classOf(exports, 'Collection'), COLLECTION_METHODS),
  )
  onModule('mongodb', /^lib\/cursor(?:\/abstract_cursor)?\.js$/, (exports: Classes) =>
    markEntries(classOf(exports, 'AbstractCursor'), 'toArray'),
  )
}
