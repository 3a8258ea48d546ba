// Ways of writing Express apps that change what a layer means, told from the text of its function.
import {
  callsTo,
  flowOf,
  freeVariablesOf,
  hasNode,
  hasString,
  parametersOf,
  usesParameter,
} from '../../source/index.ts'
import { unwrapped } from '../common/naming/wrappers.ts'
import { compares, sendsPage, valueIn } from '../common/order/purpose.ts'
import { hasWildcard, isEverything, type WholePath } from '../common/paths/whole-path.ts'
import { routerOf, type Router, type StackLayer } from './internals.ts'
import { NEXT_INDEX, recordOf } from './layers.ts'
import type { RouteCall } from './route-calls.ts'

/** `app.get('*', loadUser)` ahead of other routes is middleware for one method. `path` is the route's own. */
export function isMiddlewareForMethod(router: Router, layer: StackLayer, call: RouteCall, path: WholePath): boolean {
  if (!call.method || !call.handler || !hasWildcard(path.parts) || !isEverything(path)) return false
  // `options('*', cors())` is there to answer.
  if (call.method === 'options') return false
  const { fn } = call.handler
  if (flowOf(fn, NEXT_INDEX) !== 'passes' || sendsPage(fn) || callsTo(fn, 'render').length > 0) return false
  return router.stack.slice(router.stack.indexOf(layer) + 1).some(later => later.route ?? routerOf(recordOf(later).fn))
}

/** `app.all('/admin/*', requireLogin)` is middleware in all but spelling. */
export function isMiddlewareInDisguise(router: Router, layer: StackLayer, call: RouteCall, path: WholePath): boolean {
  if (call.method || !call.handler || flowOf(call.handler.fn, NEXT_INDEX) !== 'passes') return false
  if (!path.exact || hasWildcard(path.parts) || !usesParameter(call.handler.fn, 1)) return true
  return router.stack[router.stack.indexOf(layer) + 1]?.route?.path === layer.route!.path
}

/** Whether a function, or the one that it wraps, may give `next` one of these words, also through a constant. */
function signals(given: Function, ...words: string[]): boolean {
  return [...new Set([given, unwrapped(given)])].some(fn => {
    if (hasString(fn, ...words)) return true
    const next = parametersOf(fn)[NEXT_INDEX]
    const constants = (next ? callsTo(fn, next) : [])
      .map(({ args }) => args[0] ?? [])
      .filter(([name = '']) => freeVariablesOf(fn).has(name))
    return constants.some(names => words.includes(valueIn(fn, names) as string))
  })
}

/** `next('route')` and `next('router')` leave the request to a later route. */
export const skipsRoute = (fn: Function): boolean => signals(fn, 'route', 'router')

const leftEarly = new WeakMap<Router, boolean>()

/** Whether the router's own middleware may leave it with `next('router')`. */
export function isLeftEarly(router: Router): boolean {
  if (!leftEarly.has(router)) {
    const leaves = (layer: StackLayer): boolean =>
      !routerOf(recordOf(layer).fn) && signals(recordOf(layer).fn, 'router')
    leftEarly.set(
      router,
      router.stack.some(layer => !layer.route && leaves(layer)),
    )
  }
  return leftEarly.get(router)!
}

/** An error handler for one kind of error, such as a body parser's, is rightly added before the routes. */
export function picksErrors(fn: Function): boolean {
  return hasNode(
    fn,
    /instanceof|[!=]=/,
    node =>
      (node.type === 'BinaryExpression' && node.operator === 'instanceof') ||
      compares(node, /^(?:name|type|code|status)$/),
  )
}
