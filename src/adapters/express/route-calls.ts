import type { Registered } from '../common/order/entries.ts'
import type { ExpressRoute, StackLayer } from './internals.ts'
import { isErrorHandler, NEXT_INDEX, recordOf } from './layers.ts'

export type RouteFunction = Registered & { layer: StackLayer }

/** One `.get(…)` or `.all(…)` on a route. */
export interface RouteCall {
  /** Lower case; none for `all`. */
  method: string | undefined
  /** Those of earlier calls that only lead up to this one come first. */
  functions: RouteFunction[]
  handler: RouteFunction | undefined
}

/** `app.all` adds its functions once for each method that Node knows. */
const isForEveryMethod = (route: ExpressRoute): boolean =>
  !!(route.methods.mkcol && route.methods.trace && route.methods.get)

function writtenCalls(route: ExpressRoute): RouteCall[] {
  const isAll = isForEveryMethod(route)
  const calls: RouteCall[] = []
  let previous: RouteFunction | undefined
  for (const layer of route.stack) {
    if (isAll && layer.method !== 'get') continue
    const { fn, registration } = recordOf(layer)
    if (!previous || previous.registration !== registration || previous.layer.method !== layer.method) {
      calls.push({ method: isAll ? undefined : layer.method, functions: [], handler: undefined })
    }
    const call = calls.at(-1)!
    call.functions.push((previous = { fn, registration, layer }))
    if (!isErrorHandler(fn)) call.handler = previous
  }
  return calls
}

/**
 * The calls that answer requests. In `route('/').all(load).get(show).put(save)` those are the last two, and `load` is
 * the middleware of both.
 */
export function callsOf(route: ExpressRoute): RouteCall[] {
  const calls = writtenCalls(route)
  if (calls.length < 2) return calls
  const leading: RouteCall[] = []
  return calls.flatMap((call, index) => {
    const takesNext = !call.handler || call.handler.fn.length > NEXT_INDEX || call.handler.fn.length === 0
    const isContinued = calls
      .slice(index + 1)
      .some(later => later.handler && (!call.method || later.method === call.method))
    if (takesNext && isContinued) leading.push(call)
    if (!call.handler || leading.includes(call)) return []
    const before = leading.filter(({ method }) => !method || method === call.method)
    return { ...call, functions: [...before, call].flatMap(({ functions }) => functions) }
  })
}

/** HEAD goes to the GET functions, unless the route has some for HEAD. */
export function takesMethod(route: ExpressRoute, call: RouteCall, method: string): boolean {
  const wanted = method.toLowerCase()
  return !call.method || call.method === (wanted === 'head' && !route.methods.head ? 'get' : wanted)
}
