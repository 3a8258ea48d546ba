// A procedure in the terms of the model, and its tracing.
import type { Site } from '../../base/index.ts'
import type { Layer, Step, Tracer } from '../../model/index.ts'
import { assignedNameAt, writtenCallAt } from '../../source/index.ts'
import { ANONYMOUS, saysNothing } from '../common/naming/function-name.ts'
import { layerFor } from '../common/order/entries.ts'
import { ROOT } from '../common/paths/whole-path.ts'
import { resumed, watchSpan } from '../common/tracing/spans.ts'
import { kindOf, type Middleware, type Procedure, type Router } from './internals.ts'
import { additions, middlewareSites, type Addition } from './recording.ts'

/** Each procedure's functions as they were before tracing. */
const originals = new WeakMap<Procedure, Middleware[]>()
const layers = new WeakMap<object, Map<Middleware, Layer>>()

export async function loadLazyRouters({ _def: { lazy = {} } }: Router): Promise<void> {
  // Each removes itself, and may add others.
  for (let next; (next = Object.keys(lazy)[0]); delete lazy[next]) await lazy[next]!.load()
}

const nameAt = (site: Site | null | undefined): string | undefined => (site ? assignedNameAt(site) : undefined)

/** An inline function goes by the variable that it is made for: `const protectedProcedure = t.procedure.use(…)`. */
function middlewareLayer(fn: Middleware, addition: Addition | undefined): Layer {
  const { verb = 'use', site = null, functions = [fn] } = addition ?? {}
  if (fn._type === 'input') return { name: 'input validation', kind: 'pipe', path: null, site }
  const layer = layerFor(
    { fn, registration: addition && { verb, site, args: [functions.length === 1 ? fn : functions] } },
    ROOT,
  )
  const [own, builder] = [nameAt(middlewareSites.get(fn)), nameAt(site)]
  const isInline = !fn.name && /=>|^(?:async )?function\b/.test((site && writtenCallAt(site)?.args[0]) ?? '')
  const name = isInline || saysNothing(layer.name) ? (own ?? builder ?? ANONYMOUS) : layer.name
  return { ...layer, name, stage: 'tRPC', aliases: () => [layer.aliases?.() ?? [], own ?? [], builder ?? []].flat() }
}

/** By position, but for the resolver's. What only works on the result has none. */
export function layersOf(procedure: Procedure): (Layer | undefined)[] {
  const { middlewares } = procedure._def
  const added = additions.get(middlewares) ?? []
  return (originals.get(procedure) ?? middlewares).slice(0, -1).map((fn, index) => {
    if (fn._type !== undefined && fn._type !== 'input') return undefined
    const key = added[index] ?? fn
    const known = layers.get(key) ?? new Map<Middleware, Layer>()
    if (!known.has(fn)) layers.set(key, known.set(fn, middlewareLayer(fn, added[index])))
    return known.get(fn)
  })
}

export function stepOf(path: string, procedure: Procedure): Step {
  const { middlewares, resolver } = procedure._def
  const site = additions.get(middlewares)?.at(-1)?.site ?? null
  return { name: `${path} (${kindOf(procedure)})`, kind: 'handler', site, code: resolver }
}

const STATUSES: Record<string, number> = { UNAUTHORIZED: 401, FORBIDDEN: 403 }

/** A subscription is refused inside a response whose own status is 200. */
function withStatus(error: unknown): unknown {
  const status = error instanceof Error && 'code' in error ? STATUSES[String(error.code)] : undefined
  return status ? Object.assign(Object.create(error as Error), { status }) : error
}

function traceMiddleware(tracer: Tracer, { name, kind, site }: Layer, fn: Middleware): Middleware {
  return options => {
    const span = tracer.enter({ name, kind, site, code: fn }, [options])
    if (span.instead === 'pass') return options.next()
    if (span.instead) return EMPTY_RESULT
    let hasPassed = false
    const next = (changes?: object): Promise<unknown> => {
      hasPassed = true
      return resumed(span, () => options.next(changes))
    }
    return watchSpan(
      { ...span, threw: error => span.threw(withStatus(error)) },
      () => fn({ ...options, next }),
      () => (hasPassed ? span.passed() : span.answered()),
    )
  }
}

const EMPTY_RESULT = { marker: 'middlewareMarker', ok: true, data: undefined }

/** Replaces the functions in the procedure's own list, which tRPC reads anew for each call. */
export function traceProcedure(procedure: Procedure, tracer: Tracer): void {
  if (originals.has(procedure)) return
  const { middlewares } = procedure._def
  const resolve = middlewares.at(-1)!
  const known = layersOf(procedure)
  originals.set(procedure, [...middlewares])
  known.forEach((layer, index) => {
    if (layer) middlewares[index] = traceMiddleware(tracer, layer, middlewares[index]!)
  })
  middlewares[middlewares.length - 1] = options => {
    // One procedure may stand under several paths.
    const span = tracer.enter(stepOf((options as { path?: string }).path ?? '', procedure), [options])
    return span.instead
      ? EMPTY_RESULT
      : watchSpan(
          span,
          () => resolve(options),
          () => span.answered(),
        )
  }
}
