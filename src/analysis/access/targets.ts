// What `p access` has a row for.
import { formatPlace } from '../../base/index.ts'
import type { AppModel, Layer, Route, Step } from '../../model/index.ts'
import { annotationsOf } from '../rows.ts'
import type { AccessRow, Target } from './types.ts'

const SERVES_BY_ITSELF =
  /static|^serve(?!r)|favicon|swagger|historyApi|(?:^|[a-z])proxy(?:Middleware)?$|graphql|redoc|scalar/i
const GUARDS = /auth|guard|login|protect|trust|secur|limit/i

export const servesFiles = ({ name }: Pick<Step, 'name'>): boolean => SERVES_BY_ITSELF.test(name) && !GUARDS.test(name)

export const identityOf = ({ name, site }: Pick<Step, 'name' | 'site'>): string =>
  site ? `${name}\0${site.file}\0${site.line}\0${site.column}` : name

const prefixOf = ({ path }: Layer): string => (path ?? '').replace(/\/?(?:\{?\/?\*\w*\}?|\(\.\*\))?$/, '')

/** Middleware that answers by itself: by what it is known to be, or because nothing lies beneath its path. */
export function mountsOf(model: AppModel): Layer[] {
  const layers = model.chain().chain.filter(({ kind }) => kind === 'middleware')
  if (!layers.some(layer => layer.path !== null || servesFiles(layer))) return []
  const routes = model.routes()
  const wrapping = new Set(routes.flatMap(({ middleware }) => middleware.map(identityOf)))
  const rows = new Set(
    routes.flatMap(({ opaque, view, site }) => (opaque ? identityOf({ name: view ?? '', site }) : [])),
  )
  const isLast = (layer: Layer, index: number): boolean =>
    !layers
      .slice(index + 1)
      .some(later => later.path !== null && `${prefixOf(later)}/`.startsWith(`${prefixOf(layer)}/`))
  return layers.filter((layer, index) => {
    if (rows.has(identityOf(layer))) return false
    return servesFiles(layer) || (layer.path !== null && !wrapping.has(identityOf(layer)) && isLast(layer, index))
  })
}

export const patternOf = ({ route, mount }: Target): string => route?.pattern ?? `${prefixOf(mount!)}/*`

const answers = ({ view, opaque, methods, origin }: Route): boolean =>
  (view !== null || opaque) && methods.length > 0 && origin !== 'framework'

export function targetsOf(model: AppModel, mounts: Layer[]): Target[] {
  const routes = model.routes().filter(answers)
  const ofRoutes = routes.flatMap(route =>
    (route.methods.includes('*') ? ['*'] : route.methods).map(method => ({ route, method })),
  )
  // One call may mount several functions that serve one thing, as Swagger's pages are.
  const keyOf = (target: Target): string => `${patternOf(target)} ${formatPlace((target.route ?? target.mount).site)}`
  const seen = new Set(mounts.length > 0 ? ofRoutes.filter(({ route }) => route.opaque).map(keyOf) : [])
  const ofMounts = mounts
    .map(mount => ({ mount, method: '*' }))
    .filter(target => !seen.has(keyOf(target)) && seen.add(keyOf(target)))
  return [...ofRoutes, ...ofMounts]
}

/** A target's row, before anything is known. */
export function blankRow(target: Target): AccessRow {
  const { route, mount, method } = target
  return {
    method,
    pattern: patternOf(target),
    source: formatPlace((route ?? mount).site),
    annotations: route ? annotationsOf(route) : [],
    kind: mount || route.opaque || route.origin === 'static' ? 'mount' : 'route',
    verdict: 'unknown',
    status: null,
    by: null,
    why: 'It was not asked.',
  }
}
