import type { AppModel, Layer, PathPart, Route } from '../../model/index.ts'
import { beneath, once } from './part.ts'

export interface Mounting {
  /** Percent-encoded. */
  prefix: string
  host: string | null
  /** The filter that stands before the app, if that is what this is. */
  layer?: Layer
}

function memoised<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new WeakMap<Key, Value>()
  return key => known.get(key) ?? known.set(key, compute(key)).get(key)!
}

/** An app's model as it looks from outside a filter or a mount. */
export function mountedModel(inner: AppModel, { prefix, host, layer }: Mounting): AppModel {
  const shown = readable(prefix)
  const outer = layer ? [layer] : []
  const join = (path: string): string => (shown && !path.startsWith('/') ? `${shown}/${path}` : shown + path)

  const mountLayer = memoised((each: Layer): Layer => {
    const { placement } = each
    return {
      ...each,
      path: each.path === null ? (!layer && shown) || null : join(each.path),
      placement:
        placement &&
        (() => {
          const { reached, missed, ...rest } = placement()
          return { ...rest, reached: reached.map(mountRoute), missed: missed.map(mountRoute) }
        }),
    }
  })
  const mountLayers = (layers: Layer[]): Layer[] => [...outer, ...layers.map(mountLayer)]

  const mountRoute: (route: Route) => Route = memoised(route => ({
    ...route,
    pattern: join(route.pattern),
    shape: route.shape && prefixed(shown, route.shape),
    middleware: mountLayers(route.middleware),
    takes: route.takes && ((method, path) => route.takes!(method, beneath(prefix, path) ?? path)),
    ...(host && {
      predicates: [`host = ${host}`, ...route.predicates],
      needs: { ...route.needs, headers: { host, ...route.needs?.headers } },
    }),
  }))

  return {
    routes: once(() => inner.routes().map(mountRoute)),
    chain() {
      const { mode, chain, implicit } = inner.chain()
      return { mode, chain: mountLayers(chain), ...(implicit && { implicit: mountLayers(implicit) }) }
    },
    async explain(probe) {
      const { candidates, chain, ...rest } = await inner.explain({
        ...probe,
        url: beneath(prefix, probe.url) ?? probe.url,
      })
      return {
        ...rest,
        chain: mountLayers(chain),
        candidates: candidates.map(each => ({ ...each, route: mountRoute(each.route) })),
      }
    },
  }
}

function readable(prefix: string): string {
  try {
    return decodeURI(prefix)
  } catch {
    return prefix
  }
}

function prefixed(text: string, shape: PathPart[]): PathPart[] {
  if (text === '') return shape
  const [first, ...rest] = shape
  return first?.kind === 'text'
    ? [{ kind: 'text', text: text + first.text }, ...rest]
    : [{ kind: 'text', text }, ...shape]
}
