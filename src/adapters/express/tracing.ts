import type { Tracer } from '../../model/index.ts'
import { stepFor, type Registered } from '../common/order/entries.ts'
import { flowOf } from '../../source/function-text.ts'
import { traceCallback } from '../common/tracing/spans.ts'
import { standIns } from '../common/naming/represented.ts'
import { withDescendants } from './hidden-routers.ts'
import { routerOf, type ExpressRoute, type StackLayer } from './internals.ts'
import { isBuiltIn, isErrorHandler, NEXT_INDEX, recordOf } from './layers.ts'
import { layerRecords, paramRegistrations } from './recording.ts'
import { callsOf } from './route-calls.ts'

const traced = new WeakSet<object>()

function handlersOf(route: ExpressRoute): Set<Function | undefined> {
  const answering = callsOf(route).filter(
    ({ method, handler }) => method || (handler && flowOf(handler.fn, NEXT_INDEX) !== 'passes'),
  )
  return new Set(answering.map(({ handler }) => handler?.fn))
}

/** Puts a wrapper that reports to `tracer` around each of the user's functions in these apps and routers. */
export function traceExpress(roots: object[], tracer: Tracer): void {
  const wrap = (fn: Function, added: Registered, kind: string): Function =>
    traceCallback(tracer, stepFor(added, kind), fn, kind === 'error-handler' ? NEXT_INDEX + 1 : NEXT_INDEX)
  const traceLayer = (layer: StackLayer, handlers?: Set<unknown>): void => {
    const record = recordOf(layer)
    const { fn } = record
    if (standIns.has(fn) || (!handlers && routerOf(fn))) return
    layerRecords.set(layer, record)
    layer.handle = wrap(
      layer.handle,
      record,
      isErrorHandler(fn) ? 'error-handler' : handlers?.has(fn) ? 'handler' : 'middleware',
    )
  }

  for (const router of withDescendants(roots.flatMap(root => routerOf(root) ?? []))) {
    if (traced.has(router)) continue
    traced.add(router)
    for (const layer of router.stack) {
      if (layer.route) {
        const handlers = handlersOf(layer.route)
        for (const inner of layer.route.stack) traceLayer(inner, handlers)
      } else if (!isBuiltIn(router, layer)) traceLayer(layer)
    }
    for (const callbacks of Object.values(router.params ?? {})) {
      callbacks.forEach(
        (fn, index) => (callbacks[index] = wrap(fn, { fn, registration: paramRegistrations.get(fn) }, 'param')),
      )
    }
  }
}
