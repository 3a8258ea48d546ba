import { closedOver, closedOverAll } from '../../../process/inspector.ts'
import { forwardingsOf, freeVariablesOf, literalsOf, propertiesIn, servesNothing } from '../../../source/index.ts'
import { isEverything, type WholePath } from '../paths/whole-path.ts'

const PICKS_ROUTER = /rout|tenant|version|\bapps?\b/i

function valuesOf(holder: unknown): unknown[] {
  if (holder instanceof Map) return [...holder.values()]
  if (Object(holder) !== holder) return []
  return Object.values(Object.getOwnPropertyDescriptors(holder)).map(property => property.value)
}

/** What a function can name: its variables from outside, their members, and the same for the functions among them. */
function withinReach(fn: Function, depth: number): unknown[] {
  const variables = freeVariablesOf(fn)
  const values = [...closedOverAll(fn, name => variables.has(name), variables.size).values()]
  const further = values.flatMap(value =>
    typeof value === 'function' && depth > 1 ? withinReach(value, depth - 1) : [],
  )
  return [...values, ...values.flatMap(valuesOf), ...further]
}

/**
 * Which of the `hidden` routers a middleware gives its requests to, as `(req, res, next) => router(req, res, next)`
 * does. `routerOf` maps what a closure may hold, such as an app, to its router.
 */
export function routersBehind<Router>(fn: Function, hidden: Router[], routerOf: (value: unknown) => unknown): Router[] {
  if (hidden.length === 0) return []
  const found = new Set<unknown>()
  for (const { callee, isFree, whole } of forwardingsOf(fn)) {
    const value = isFree ? closedOver(fn, callee[0]!) : undefined
    if (value) for (const one of [value, ...valuesOf(value)]) found.add(routerOf(one))
    else if (whole) {
      // It picks its target while it runs, so that may be any of them.
      const reached = new Set(withinReach(fn, 2).map(routerOf))
      const words = [...propertiesIn(fn), ...literalsOf(fn)].join(' ')
      if (hidden.some(router => reached.has(router)) || PICKS_ROUTER.test(words)) return hidden
    }
  }
  return hidden.filter(router => found.has(router))
}

/**
 * Whether middleware that ends every request is really an endpoint: one with a path of its own, a listener that was
 * handed the request, or all that the app has. What provably gives only a 404 or an error is not.
 */
export function isEndpoint(fn: Function, path: WholePath, appHasRoutes: boolean, nextIndex = 1): boolean {
  const mayServe = !isEverything(path) || !appHasRoutes || forwardingsOf(fn).some(({ whole }) => whole && fn.length > 1)
  return mayServe && !servesNothing(fn, nextIndex)
}
