import type { Tracer } from '../../model/index.ts'
import { stepFor, type Registered } from '../common/order/entries.ts'
import { flowOf } from '../../source/index.ts'
import { traceCallback } from '../common/tracing/spans.ts'
import { unwrapped } from '../common/naming/wrappers.ts'
import { standIns } from '../common/naming/represented.ts'
import { withDescendants } from './hidden-routers.ts'
import { routerOf, type Router, type StackLayer } from './internals.ts'
import { isBuiltIn, isErrorHandler, NEXT_INDEX, recordOf } from './layers.ts'
import { expressModel } from './model.ts'
import { layerRecords, paramRegistrations } from './recording.ts'
import { callsOf } from './route-calls.ts'

const traced = new WeakSet<object>()

/** Puts a wrapper that reports to `tracer` around each of the user's functions in an app, and in what was built with it. */
export function traceExpress([app, ...built]: object[], tracer: Tracer): void {
  const root = routerOf(app)!
  const routes = expressModel(root, built, () => {}).routes()
  const mounted = withDescendants([root])
  const endpoints = new Set(routes.flatMap(({ opaque, passesOn, handler }) => (opaque && !passesOn ? [handler] : [])))
  let listed: Set<unknown> | undefined
  /** `all('/admin/*path', requireLogin)` has a last function too, and is middleware. */
  function answers({ fn }: Registered, router: Router): boolean {
    if (fn.length <= NEXT_INDEX || !mounted.has(router) || flowOf(fn, NEXT_INDEX) !== 'passes') return true
    listed ??= new Set(routes.map(({ handler }) => handler))
    return listed.has(fn) || listed.has(unwrapped(fn))
  }
  const wrap = (fn: Function, added: Registered, kind: string): Function =>
    traceCallback(
      tracer,
      { ...stepFor(added, kind), code: added.fn },
      fn,
      NEXT_INDEX + Number(kind === 'error-handler'),
    )
  function traceLayer(layer: StackLayer, isHandler: boolean): void {
    const record = recordOf(layer)
    if (standIns.has(record.fn)) return
    layerRecords.set(layer, record)
    layer.handle = wrap(
      layer.handle,
      record,
      isErrorHandler(record.fn) ? 'error-handler' : isHandler ? 'handler' : 'middleware',
    )
  }

  for (const router of withDescendants([root, ...built.flatMap(each => routerOf(each) ?? [])])) {
    if (traced.has(router)) continue
    traced.add(router)
    for (const layer of router.stack) {
      if (layer.route) {
        const last = callsOf(layer.route).flatMap(({ handler }) => (handler && answers(handler, router) ? handler : []))
        // `app.all` has a copy of its functions for each method, and only one of them is among the calls.
        const isLast = (inner: StackLayer, next: StackLayer | undefined): boolean =>
          last.some(each => each.layer === inner || (each.fn === recordOf(inner).fn && inner.method !== next?.method))
        const { stack } = layer.route
        const kinds = stack.map((inner, index) => isLast(inner, stack[index + 1]))
        stack.forEach((inner, index) => traceLayer(inner, kinds[index]!))
      } else if (!isBuiltIn(router, layer) && !routerOf(recordOf(layer).fn))
        traceLayer(layer, endpoints.has(recordOf(layer).fn))
    }
    for (const callbacks of Object.values(router.params ?? {})) {
      callbacks.forEach(
        (fn, index) => (callbacks[index] = wrap(fn, { fn, registration: paramRegistrations.get(fn) }, 'param')),
      )
    }
  }
}
