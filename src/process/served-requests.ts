// Hears of requests and apps with no help from a module loader, since Jest and Vitest each have their own.
import { EventEmitter } from 'node:events'
import { ServerResponse, type IncomingMessage } from 'node:http'
import { Server, type Socket } from 'node:net'
import { types } from 'node:util'
import vm from 'node:vm'
import { intercept, replace, undoAll, type Undo } from './patch.ts'

/** Calls `serve` in place of the listeners of every HTTP, HTTPS and HTTP/2 server. */
export function aroundServing(
  serve: (req: IncomingMessage, res: ServerResponse, proceed: () => unknown) => unknown,
): Undo {
  return replace(Server.prototype, 'emit', function (this: Server, ...args: [string, IncomingMessage, ServerResponse]) {
    // Looked up each time, since `node:domain` and instrumentation replace it.
    const proceed = (): boolean => EventEmitter.prototype.emit.apply(this, args)
    const [event, req, res] = args
    return event === 'request' && req?.url && typeof res?.writeHead === 'function'
      ? serve(req, res, proceed)
      : proceed()
  })
}

/** Hears of each response that is made without a server, as by Fastify's `inject` or a serverless wrapper. */
export function onInjected(callback: (req: IncomingMessage, res: ServerResponse) => void): Undo {
  return intercept<ServerResponse, [Socket]>(ServerResponse.prototype, 'assignSocket', ({ self, args, proceed }) => {
    if (!('server' in args[0] && args[0].server) && self.req?.url) callback(self.req, self)
    return proceed()
  })
}

/** Hears the status before any of the response is sent: a test may end its server as soon as it has an answer. */
export function onStatus(res: ServerResponse, callback: (status: number | null) => void): void {
  intercept(res, 'writeHead', ({ proceed }) => {
    const result = proceed()
    callback(res.statusCode)
    return result
  })
  res.once('close', () => callback(res.headersSent ? res.statusCode : null))
}

/** Hears of each event emitter, before its own class's constructor has run. */
export function onEmitterMade(callback: (emitter: EventEmitter) => void): Undo {
  return intercept<EventEmitter>(EventEmitter, 'init', ({ self, proceed }) => {
    callback(self)
    return proceed()
  })
}

/** Hears of each target of `Object.assign`, also in the contexts in which Jest and Vitest run tests. */
export function onAssigned(callback: (target: object) => void): Undo {
  const watch = (holder: ObjectConstructor): Undo => {
    const { assign } = holder
    return replace(holder, 'assign', (target: object, ...sources: unknown[]): unknown => {
      const result: object = assign(target, ...sources)
      if (!types.isProxy(result)) callback(result)
      return result
    })
  }
  return undoAll([
    watch(Object),
    intercept(vm, 'createContext', ({ proceed }) => {
      const context = proceed() as vm.Context
      const theirs = vm.runInContext('({}).constructor', context) as ObjectConstructor
      // A sandbox for untrusted code must get nothing of this realm.
      if (/[\\/](?:jest-environment-[\w-]+|vitest|jsdom)[\\/]/.test(new Error().stack ?? '')) watch(theirs)
      return context
    }),
  ])
}
