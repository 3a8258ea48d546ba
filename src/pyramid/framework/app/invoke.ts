import { discard } from '../../../http/chunks.ts'
import { HttpException, type HttpRequest, type HttpResponse } from '../../../http/index.ts'
import { NewResponse } from '../events.ts'
import { logFailure } from '../log.ts'
import { after, attempt, inTurn, isPromise, type MaybePromise } from '../maybe.ts'
import type { Registry } from '../registry.ts'
import { applyRequestExtensions } from '../request/extensions.ts'
import { routerFor, type Handler } from './router.ts'

/** The handler's response, after the response callbacks and `NewResponse`. An HTTP exception that escapes is one too. */
export function respondTo(request: HttpRequest, handler: Handler): MaybePromise<HttpResponse> {
  let response
  try {
    response = handler(request)
  } catch (thrown) {
    return escaped(thrown, request)
  }
  if (!isPromise(response)) return announce(request, response)
  return response.then(
    made => announce(request, made),
    thrown => escaped(thrown, request),
  )
}

function escaped(thrown: unknown, request: HttpRequest): MaybePromise<HttpResponse> {
  if (!(thrown instanceof HttpException)) throw thrown
  return announce(request, (request.exception = thrown))
}

function announce(request: HttpRequest, response: HttpResponse): MaybePromise<HttpResponse> {
  const { responseCallbacks, registry } = request
  const isWanted = registry.internals.subscribers.want(NewResponse)
  if (responseCallbacks === undefined && !isWanted) return response
  function run(): MaybePromise<HttpResponse> {
    const called = inTurn(responseCallbacks ?? [], callback => callback(request, response))
    return after(
      after(called, () => isWanted && registry.notify(new NewResponse(request, response))),
      () => response,
    )
  }
  return attempt(run, error => {
    discard(response.body)
    throw error
  })
}

/** Runs each callback from the one given on. One that fails is logged, and keeps none of the others from running. */
export async function runFinishedCallbacks(request: HttpRequest, from = 0): Promise<void> {
  for (let callback; (callback = request.finishedCallbacks?.splice(from, 1)[0]);) {
    try {
      const result = callback(request)
      if (isPromise(result)) await result
    } catch (error) {
      logFailure('A finished callback failed after', request, error)
    }
  }
}

/** Never rejects. */
export function finish(request: HttpRequest): Promise<void> | undefined {
  if (request.finishedCallbacks === undefined && request.bodyReader === undefined) return undefined
  return runFinishedCallbacks(request)
    .then(async () => (await request.bodyReader)?.dispose())
    .catch(error => logFailure('Cleaning up failed after', request, error))
}

export function enter<T>(request: HttpRequest, work: () => T): T {
  const wrapper = request.registry.internals.hooks.requestWrapper
  return wrapper ? wrapper(request, work) : work()
}

/** Runs a request that no client waits on, and finishes it. */
export function invoke(registry: Registry, request: HttpRequest, useTweens: boolean): Promise<HttpResponse> {
  const { main = routerFor(registry), ingress = main } = registry.internals.handlers ?? {}
  return enter(applyRequestExtensions(request, registry), async () => {
    try {
      return await (useTweens ? respondTo(request, ingress) : announce(request, await main(request)))
    } finally {
      await finish(request)
    }
  })
}
