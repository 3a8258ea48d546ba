// Guards, interceptors, pipes and exception filters, which Nest calls enhancers.
import type { Site } from '../../base/index.ts'
import type { Layer } from '../../model/index.ts'
import { decoratorSite, factoryNameAt } from './decorator-site.ts'
import { metadata, type NestApp, type Wrapper } from './internals.ts'
import { className, isMixin } from './names.ts'
import { globalHandovers } from './sites.ts'
import { annotationOfDecorated, annotationOfGlobal } from './written.ts'

const KINDS = {
  guard: { key: '__guards__', plural: 'Guards' },
  interceptor: { key: '__interceptors__', plural: 'Interceptors' },
  pipe: { key: '__pipes__', plural: 'Pipes' },
  'error-handler': { key: '__exceptionFilters__', plural: 'Filters' },
} as const

export type Kind = keyof typeof KINDS

export interface Enhancer extends Layer {
  /** A class or an instance. */
  given: object
}

export type Enhancers = Record<Kind, Enhancer[]>

function byKind(find: (kind: Kind) => Enhancer[]): Enhancers {
  return Object.fromEntries(Object.keys(KINDS).map(kind => [kind, find(kind as Kind)])) as Enhancers
}

export function enhancer(given: object, kind: Kind, path: string | null, site: Site | null): Enhancer {
  return { given, name: (isMixin(given) && factoryNameAt(site)) || className(given), kind, path, site }
}

export function globalEnhancers({ config, container }: NestApp): Enhancers {
  const moduleSite = ({ host }: Wrapper) => (host ? decoratorSite(host.metatype, undefined, 'providers') : null)
  // `{ provide: APP_GUARD, … }` and its like.
  const provided = [...container.getModules().values()].flatMap(({ providers }) =>
    [...providers.values()].filter(one => one.subtype),
  )
  const siteOf = (instance: object): Site | null => {
    const wrapper = provided.find(one => one.instance === instance)
    return wrapper ? moduleSite(wrapper) : (globalHandovers.get(instance)?.site ?? null)
  }
  return byKind(kind => {
    const shared = config[`getGlobal${KINDS[kind].plural}`]()
    const perRequest = config[`getGlobalRequest${KINDS[kind].plural}`]()
    return [
      ...shared.filter(Boolean).map(instance => ({
        ...enhancer(instance, kind, null, siteOf(instance)),
        annotation: () => annotationOfGlobal(globalHandovers.get(instance)),
      })),
      ...perRequest.map(wrapper => enhancer(wrapper.metatype ?? wrapper.instance, kind, null, moduleSite(wrapper))),
    ]
  })
}

/** Those that decorators give to a controller class, or to the method `member` of a controller. */
export function decoratedEnhancers(target: object, member: string | undefined, path: string): Enhancers {
  return byKind(kind => {
    const { key } = KINDS[kind]
    const given = metadata<object[]>(key, member ? Reflect.get(target, member) : target) ?? []
    return given.filter(Boolean).map(one => ({
      ...enhancer(one, kind, path, decoratorSite(target, member, key, one)),
      annotation: () => annotationOfDecorated(one, target, member, key),
    }))
  })
}
