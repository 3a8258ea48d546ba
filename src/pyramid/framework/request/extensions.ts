import type { Place } from '../../../base/index.ts'
import { HttpRequest } from '../../../http/index.ts'
import { asFunction, type Factory } from '../callables.ts'
import type { Configurator } from '../configuration/configurator.ts'
import { ConfigurationError } from '../configuration/errors.ts'
import { addHook } from '../configuration/hooks.ts'
import { readOptions } from '../configuration/read-options.ts'
import { current } from '../current.ts'
import type { Registry } from '../registry.ts'

export type RequestClass = new (...args: ConstructorParameters<typeof HttpRequest>) => HttpRequest
export type RequestMethod = Factory<[request: HttpRequest, ...args: any[]], unknown>

export interface RequestMethodOptions {
  /** A property, computed on each read. */
  property?: boolean | undefined
  /** A property, computed once per request. */
  reify?: boolean | undefined
}

function keep(request: HttpRequest, name: string, value: unknown): unknown {
  Object.defineProperty(request, name, { value, writable: true, configurable: true, enumerable: true })
  return value
}

function memberFor(name: string, method: RequestMethod, { property, reify }: RequestMethodOptions): PropertyDescriptor {
  const call = asFunction(method)
  if (!property && !reify) {
    return {
      configurable: true,
      writable: true,
      value(this: HttpRequest, ...args: unknown[]) {
        return call(this, ...args)
      },
    }
  }
  return {
    configurable: true,
    get(this: HttpRequest) {
      return reify ? keep(this, name, call(this)) : call(this)
    },
    set(this: HttpRequest, value) {
      keep(this, name, value)
    },
  }
}

/** The name may come first, second, or among the options. */
export function addRequestMethod(config: Configurator, args: unknown[], place: Place | null): void {
  const given: RequestMethodOptions & { name?: string } = args.find(arg => typeof arg === 'object') ?? {}
  const options = readOptions('addRequestMethod', given, { name: 'other', property: 'flag', reify: 'flag' }, place)
  const texts = args.filter(arg => typeof arg === 'string')
  const method = (args.find(arg => typeof arg === 'function') ?? texts.pop()) as RequestMethod | string
  const name = options.name ?? texts[0] ?? (typeof method === 'function' ? method.name : '')
  if (!name) {
    throw new ConfigurationError('A request method needs a name.', {
      place,
      remedy: "Write config.addRequestMethod('user', request => …).",
    })
  }
  if (Object.hasOwn(bind(new HttpRequest(), config.registry), name)) {
    throw new ConfigurationError(`request.${name} is set by the router, so it cannot be a request method.`, {
      place,
      remedy: 'Choose another name.',
    })
  }
  const { requestMembers } = config.registry.internals.hooks
  addHook<RequestMethod>(config, {
    what: 'request method',
    name,
    value: method,
    install: made => (requestMembers[name] = memberFor(name, made, options)),
  })
}

export function setRequestFactory(config: Configurator, value: RequestClass | string, place: Place | null): void {
  function install(made: RequestClass): void {
    if (made !== HttpRequest && !(made.prototype instanceof HttpRequest)) {
      throw new ConfigurationError('The request factory must be a class that extends HttpRequest.', {
        place,
      })
    }
    config.registry.internals.hooks.requestClass = made as typeof HttpRequest
  }
  addHook(config, { what: 'request factory', value, install })
}

/** Gives a request its app, and what the router will fill in. */
export function bind(request: HttpRequest, registry: Registry): HttpRequest {
  request.registry = registry
  request.matchedRoute = null
  request.root = undefined
  request.viewName = ''
  request.subpath = []
  request.traversed = []
  request.exception = null
  return request
}

/** Gives a request that was built by hand an app, by default the current one, and that app's request methods. */
export function applyRequestExtensions<Request extends HttpRequest<any>>(
  request: Request,
  registry: Registry | undefined = request.registry ?? current()?.registry,
): Request {
  if (!registry) throw new TypeError('applyRequestExtensions needs the app: pass its registry after the request.')
  // A request of another copy of the package may lack the framework's members.
  if (!((request as object) instanceof HttpRequest)) Object.setPrototypeOf(request, HttpRequest.prototype)
  const own = Object.getOwnPropertyDescriptors(request)
  const added = Object.entries(registry.internals.hooks.requestMembers).filter(([name]) => !Object.hasOwn(own, name))
  Object.defineProperties(bind(request, registry), { ...own, ...Object.fromEntries(added) })
  request.registry = registry
  return request
}

/** The class of the requests that an app serves, so that its request methods cost nothing per request. */
export function requestClassOf(registry: Registry): typeof HttpRequest {
  const { hooks } = registry.internals
  if (Object.keys(hooks.requestMembers).length === 0) return hooks.requestClass
  const AppRequest = class extends hooks.requestClass {}
  Object.defineProperties(AppRequest.prototype, hooks.requestMembers)
  return AppRequest as typeof HttpRequest
}
