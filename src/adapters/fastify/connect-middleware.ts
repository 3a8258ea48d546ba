// Connect middleware, which `use()` adds once @fastify/middie or @fastify/express is registered.
import type { Site } from '../../base/index.ts'
import type { Layer, Tracer } from '../../model/index.ts'
import { functionName } from '../common/naming/function-name.ts'
import type { Registration } from '../common/recording/registration.ts'
import { traceCallback } from '../common/tracing/spans.ts'
import { keyOf, type Fastify } from './internals.ts'

export const MIDDIE = 'fastify-middie-instance'

/** On a request that only asks which middleware it would meet: the list in which each one notes its layer. */
export const VISITS: unique symbol = Symbol('visits')

export interface Use {
  layer: Layer
  scope: Fastify
  fn: Function
  /** The user's own call; none for one that was made on their behalf. */
  registration: Registration | undefined
}

const marked = new WeakSet<Function>()
let standingFor: Layer | undefined

/** What `work` passes to `use()` stands for `layer`, and deals with `VISITS` and tracing itself. */
export function useOnBehalfOf<T>(layer: Layer, work: () => T): T {
  standingFor = layer
  try {
    return work()
  } finally {
    standingFor = undefined
  }
}

/** A `use` that notes each function, and lets a request with `VISITS` go past it. */
export function watchUse(use: Function, uses: Use[], site: () => Site | null, tracer: Tracer | undefined): Function {
  return function (this: Fastify, ...args: unknown[]) {
    const hasPath = typeof args[0] === 'string'
    const path = hasPath ? this.prefix + (args[0] === '/' ? '' : args[0]) : this.prefix
    const watch = (fn: unknown): unknown => {
      if (Array.isArray(fn)) return fn.map(watch)
      // middie 8 copies a scope's middleware to a new scope through `use`.
      if (typeof fn !== 'function' || marked.has(fn)) return fn
      const layer = standingFor ?? { name: functionName(fn), kind: 'middleware', path: path || null, site: site() }
      uses.push({
        layer,
        scope: this,
        fn,
        registration: standingFor ? undefined : { verb: 'use', args, site: layer.site },
      })
      const watched = standingFor || !(keyOf(this, MIDDIE) || tracer?.steers) ? fn : visitable(fn, layer, tracer)
      if (watched !== fn || standingFor) marked.add(watched)
      return watched
    }
    return use.apply(this, args.map(watch))
  }
}

function visitable(fn: Function, layer: Layer, tracer: Tracer | undefined): Function {
  const run = tracer ? traceCallback(tracer, layer, fn, 2) : fn
  return (req: { [VISITS]?: Layer[] }, res: unknown, next: () => void) => {
    const visits = req[VISITS]
    if (!visits) return run(req, res, next)
    visits.push(layer)
    return next()
  }
}
