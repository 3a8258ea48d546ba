import { closedOver } from '../../../process/inspector.ts'
import { forwardingsOf, looksLikeNotFound, textOf } from '../../../source/function-text.ts'
import { isEverything, type WholePath } from '../paths/whole-path.ts'

function valuesOf(holder: object): unknown[] {
  if (holder instanceof Map) return [...holder.values()]
  return Object.values(Object.getOwnPropertyDescriptors(holder)).map(property => property.value)
}

/**
 * Which of the `hidden` routers a middleware gives its requests to, as `(req, res, next) => router(req, res, next)`
 * does. `routerOf` maps what a closure may hold, such as an app, to its router.
 */
export function routersBehind<Router>(fn: Function, hidden: Router[], routerOf: (value: unknown) => unknown): Router[] {
  if (hidden.length === 0) return []
  const found = new Set<unknown>()
  for (const { callee, whole } of forwardingsOf(fn)) {
    const value = callee[0] === undefined ? undefined : closedOver(fn, callee[0])
    if (value) for (const one of [value, ...valuesOf(value)]) found.add(routerOf(one))
    // It picks its target while it runs, so that may be any of them.
    else if (whole && /rout|tenant|version|\bapps?\b/i.test(textOf(fn))) return hidden
  }
  return hidden.filter(router => found.has(router))
}

/**
 * Whether middleware that ends every request is really an endpoint: one with a path of its own, a listener that was
 * handed the request, or all that the app has. A closing not-found page is not.
 */
export function isEndpoint(fn: Function, path: WholePath, appHasRoutes: boolean): boolean {
  if (looksLikeNotFound(fn)) return false
  return !isEverything(path) || !appHasRoutes || forwardingsOf(fn).some(({ whole }) => whole && fn.length > 1)
}
