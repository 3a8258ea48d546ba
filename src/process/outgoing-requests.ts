import http, { type ClientRequest } from 'node:http'
import https from 'node:https'
import { syncBuiltinESMExports } from 'node:module'
import { intercept, undoAll, type Undo } from './patch.ts'

/**
 * Tells of each request of `node:http` and `node:https` while its maker is on the stack. Node 20's diagnostics channel
 * speaks only when the request has been sent.
 */
export function onHttpRequest(listener: (request: ClientRequest, callee: Function) => void): Undo {
  const undos = [http, https].flatMap(module =>
    ['request', 'get'].map(name =>
      intercept(module, name, ({ proceed, wrapper }) => {
        const request = proceed() as ClientRequest
        listener(request, wrapper)
        return request
      }),
    ),
  )
  syncBuiltinESMExports()
  return undoAll([syncBuiltinESMExports, ...undos])
}

/** Runs `around` in place of the global `fetch`. */
export function aroundFetch(around: (callee: Function, run: () => unknown) => unknown): Undo {
  return intercept(globalThis, 'fetch', ({ proceed, wrapper }) => around(wrapper, proceed))
}
