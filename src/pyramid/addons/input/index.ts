import { UserError } from '../../../base/index.ts'
import { HttpBadRequest, HttpException, HttpRequest, type Configurator, type TweenFactory } from '../../../index.ts'
import { unflatten } from './form-keys.ts'
import { readOptions, type InputOptions } from './options.ts'
import { mayHaveBody, readPayload } from './payload.ts'
import { isMapping, mergeDeep, mergeInto, type Mapping } from './tree.ts'

declare module '../../../index.ts' {
  interface HttpRequest {
    /** The query and the body as one tree. It is what the client sent: check its shape before you trust it. */
    input: Record<string, any>
  }
}

const LARGE_BODY = 2 ** 18

/** Copying a large body costs more than parsing it, and what `JSON.parse` has just made belongs to nobody else. */
async function isLargeAndOurs(request: HttpRequest, { formats }: InputOptions): Promise<boolean> {
  if (!request.contentType.endsWith('json') || formats.get('json')) return false
  return (await (await request.openBodyReader()).content()).length > LARGE_BODY
}

async function readInput(request: HttpRequest, options: InputOptions): Promise<unknown> {
  const limits = { ...request.limits, ...options.limits }
  const query = unflatten(request.query, limits) as Mapping
  const payload = mayHaveBody(request) ? await readPayload(request, options, limits) : undefined
  if (payload === undefined) return query
  if (isMapping(payload) && (await isLargeAndOurs(request, options))) return mergeInto(payload, query, options.deep)
  if (isMapping(payload)) return options.deep ? mergeDeep(query, payload) : { ...query, ...payload }
  if (options.requireMapping) {
    throw new HttpBadRequest('The request body must be a mapping of names to values (pyramid_input.require-dict).')
  }
  return options.deep && Object.keys(query).length > 0 ? mergeDeep(query, payload) : payload
}

function inputTween(options: InputOptions): TweenFactory {
  return handler =>
    async function input(request) {
      if (!options.covers(request.pathInfo)) return handler(request)
      try {
        Object.assign(request, { [options.attribute]: await readInput(request, options) })
      } catch (error) {
        if (options.onError && error instanceof HttpException) return options.onError(request, error)
        throw error
      }
      return handler(request)
    }
}

export async function includeme(config: Configurator): Promise<void> {
  const options = await readOptions(config)
  if (!options.enabled) return
  if (options.attribute in HttpRequest.blank('/')) {
    throw new UserError(`A request already has "${options.attribute}".`, {
      remedy: 'Choose another pyramid_input.attribute-name.',
    })
  }
  // Beneath the transaction, so that each attempt gets input that no view has changed.
  config.addTween(inputTween(options), { name: 'input', under: ['tm', 'excview'] })
}
