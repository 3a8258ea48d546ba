import { HttpResponse, type HttpRequest } from '../../../http/index.ts'
import type { Scripting } from '../../../model/index.ts'
import type { Registry } from '../registry.ts'
import { applyRequestExtensions } from '../request/extensions.ts'
import { identifierFor } from '../security/index.ts'
import { enter, finish, invoke } from './invoke.ts'

async function makeRoot(request: HttpRequest): Promise<void> {
  await identifierFor(request.registry)?.(request)
  request.root = await request.registry.internals.hooks.rootFactory(request)
  request.context ??= request.root
}

export function scriptingFor(registry: Registry): Scripting {
  return {
    registry,

    async prepare({ request: given, baseUrl }) {
      const request = given
        ? applyRequestExtensions(given as HttpRequest, registry)
        : registry.makeRequest('/', { baseUrl })
      const end = async (): Promise<void> => enter(request, () => finish(request))
      try {
        await enter(request, () => makeRoot(request))
      } catch (error) {
        await end()
        throw error
      }
      return {
        request,
        root: request.root,
        rootFactory: registry.internals.hooks.rootFactory,
        enter: work => enter(request, work),
        finish: end,
      }
    },

    async withRequest<T>(baseUrl: string, job: (request: never) => T | Promise<T>): Promise<T> {
      const request = registry.makeRequest('/', { baseUrl })
      let outcome: { value: T } | { error: unknown } | undefined
      request.scriptedJob = async () => {
        try {
          await makeRoot(request)
          outcome = { value: await job(request as never) }
          return new HttpResponse()
        } catch (error) {
          outcome = { error }
          throw error
        }
      }
      const response = await invoke(registry, request, true).catch((error: unknown) => {
        throw outcome && 'error' in outcome ? outcome.error : error
      })
      if (outcome && 'error' in outcome) throw outcome.error
      // A tween failed, as a commit may, and an exception view made a page of it.
      if (request.exception) throw request.exception
      if (!outcome)
        throw new Error(`The job did not run: a tween answered ${response.status} without calling its handler.`)
      return outcome.value
    },
  }
}
