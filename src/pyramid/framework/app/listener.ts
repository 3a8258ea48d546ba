import type { IncomingMessage, ServerResponse } from 'node:http'
import { HttpException, HttpResponse, type HttpRequest } from '../../../http/index.ts'
import { send } from '../../../http/send.ts'
import { ON_ERROR } from '../../../base/keys.ts'
import { asError, logFailure } from '../log.ts'
import { isPromise } from '../maybe.ts'
import type { Registry } from '../registry.ts'
import { bind, requestClassOf } from '../request/extensions.ts'
import { finish, respondTo } from './invoke.ts'
import type { Handler } from './router.ts'

export type Listener = (req: IncomingMessage, res: ServerResponse) => void

/** Tells the log what went wrong, and the client only that something did. */
export function failureResponse(thrown: unknown, request: HttpRequest): HttpResponse {
  if (thrown instanceof HttpException) return thrown
  logFailure('Unhandled error in', request, thrown)
  return new HttpResponse('500 Internal Server Error\n', { status: 500 })
}

/** `ending` hears of each request that is still cleaning up after its response. */
export function listenerFor(registry: Registry, handler: Handler, ending: (cleanUp: Promise<void>) => void): Listener {
  const Request = requestClassOf(registry)
  const { requestWrapper } = registry.internals.hooks

  function end(request: HttpRequest): void {
    const cleanUp = finish(request)
    if (cleanUp) ending(cleanUp)
  }

  function fail(thrown: unknown, request: HttpRequest, res: ServerResponse): void {
    request.exception = asError(thrown)
    try {
      const onError = request.httpMessage[ON_ERROR]
      if (res.headersSent) {
        logFailure('The response broke off in', request, thrown)
        // The client must see that the body is incomplete, and first get what was written.
        setImmediate(() => res.destroy())
      } else if (onError && !(thrown instanceof HttpException)) onError(thrown)
      else if (!(res.destroyed && (thrown as Error | undefined)?.name === 'AbortError')) {
        send(failureResponse(thrown, request), res, request.method)?.catch(() => res.destroy())
      }
    } catch (error) {
      logFailure('Could not answer', request, error)
      res.destroy()
    }
    end(request)
  }

  function deliver(response: HttpResponse, request: HttpRequest, res: ServerResponse): void {
    let streaming
    try {
      streaming = send(response, res, request.method)
    } catch (thrown) {
      return fail(thrown, request, res)
    }
    if (streaming)
      streaming.then(
        () => end(request),
        thrown => fail(thrown, request, res),
      )
    else end(request)
  }

  function serve(request: HttpRequest, res: ServerResponse): void {
    let response
    try {
      response = respondTo(request, handler)
    } catch (thrown) {
      return fail(thrown, request, res)
    }
    if (isPromise(response))
      response.then(
        made => deliver(made, request, res),
        thrown => fail(thrown, request, res),
      )
    else deliver(response, request, res)
  }

  return function app(req, res) {
    const request = bind(new Request(req), registry)
    request.nodeResponse = res
    if (requestWrapper) requestWrapper(request, () => serve(request, res))
    else serve(request, res)
  }
}
