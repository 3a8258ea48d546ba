import type { AppModel, Probe, Tracer } from '../../model/index.ts'
import {
  layerFor,
  middlewareFor,
  opaqueRouteFor,
  stepFor,
  type Entry,
  type LayerEntry,
} from '../common/order/entries.ts'
import { seemsToEnd } from '../common/order/purpose.ts'
import { isEndpoint, routersBehind } from '../common/order/hand-off.ts'
import { viewNameOf } from '../common/naming/naming.ts'
import { orderedModel, pathnameOf, type Hit } from '../common/order/ordered-model.ts'
import type { Registration } from '../common/recording/registration.ts'
import { hostCondition, locator, rootScope, type Scope } from '../common/paths/scope.ts'
import { traceOnion } from '../common/tracing/spans.ts'
import { asPrefix, joinPaths, literalPath, ROOT } from '../common/paths/whole-path.ts'
import { isApp, routerOf, type Context, type KoaApp, type Router } from './internals.ts'
import { callbackRegistrations, compositions, mounts, recordOf, useRegistrations, type Mount } from './recording.ts'
import { NEXT_INDEX, RouterEntries, slotIn, type Slot } from './router-entries.ts'

/** Something in a middleware list, once mounts and compositions are opened. */
type Leaf = Slot & { scope: Scope }

/** The entries that one leaf gives, and which of them a request meets, given the path that is left in `scope`. */
interface Section {
  scope: Scope
  entries: Entry[]
  hits(path: string, method: string): Hit[]
}

function mountScope(parent: Scope, { prefix, mount }: Mount): Scope {
  let inside: string | undefined
  // It reaches its target, or does not, before its first `await`.
  const matcher = mount(prefix, (context: { path: string }) => void (inside = context.path))
  return {
    parent,
    path: joinPaths(parent.path, asPrefix(literalPath(prefix))),
    conditions: parent.conditions,
    enter({ path, params }) {
      inside = undefined
      matcher({ path }, () => {})
      return inside === undefined ? undefined : { path: inside, params }
    },
  }
}

function leavesOfList(list: Function[], scope: Scope, above: Function[][], registration?: Registration): Leaf[] {
  if (above.includes(list)) return []
  const registrations = useRegistrations.get(list)
  return list.flatMap((_, index) =>
    leavesOf(slotIn(list, index, registrations?.[index] ?? registration), scope, [...above, list]),
  )
}

function leavesOf(slot: Slot, scope: Scope, above: Function[][]): Leaf[] {
  const composition = compositions.get(slot.fn)
  if (composition) return leavesOfList(composition.list, scope, above, composition.registration)
  const mounted = mounts.get(slot.fn)
  if (!mounted) return [{ ...slot, scope }]
  const { prefix, target, registration, mount } = mounted
  const inner = mountScope(scope, mounted)
  if (typeof target !== 'function')
    return leavesOfList(isApp(target) ? target.middleware : (target as Function[]), inner, above, registration)
  return leavesOf(
    { fn: target, registration, replace: wrap => slot.replace(() => mount(prefix, wrap(target))) },
    inner,
    above,
  )
}

function hiddenRouters(reached: Router[], built: Router[]): Router[] {
  const accountedFor = new Set(reached)
  for (const router of [...reached, ...built]) {
    for (const layer of router.stack) {
      const home = recordOf(layer)?.router
      if (home && home !== router) accountedFor.add(home)
      const handler = routerOf(layer.stack.at(-1))
      if (handler) accountedFor.add(handler)
    }
  }
  const listed = new Set(reached.flatMap(({ stack }) => stack.map(recordOf)))
  const hasUnlisted = ({ stack }: Router): boolean =>
    stack.some(layer => layer.methods.length > 0 && !listed.has(recordOf(layer)))
  return built.filter(router => !accountedFor.has(router) && hasUnlisted(router))
}

function layerSection(entry: LayerEntry): Section {
  return { scope: entry.scope, entries: [entry], hits: () => [{ entry }] }
}

function opaqueSection(leaf: Leaf, behind?: Router[]): Section {
  const { scope, fn, registration } = leaf
  const entry = opaqueRouteFor(scope, scope.path, viewNameOf(fn, registration), registration?.site ?? null, !!behind)
  entry.route.handler = fn
  const accepts = (path: string, method: string): boolean =>
    behind?.some(router => router.match(path, method).route) ?? true
  return {
    scope,
    entries: [entry],
    hits: (path, method) => (accepts(path, method) ? [{ entry, params: {}, takesMethod: true }] : []),
  }
}

function routerScope(parent: Scope, router: Router): Scope {
  const own = router.host && router.matchHost ? [hostCondition(router.host, host => router.matchHost!(host))] : []
  return { parent, path: parent.path, conditions: [...parent.conditions, ...own], enter: position => position }
}

function errorListeners(app: KoaApp, scope: Scope): Section[] {
  return app.listeners('error').flatMap(fn => {
    if (fn === app.onerror) return []
    const layer = layerFor({ fn, registration: callbackRegistrations.get(fn) }, ROOT, 'error-handler')
    return layerSection({ layer, scope, path: ROOT, isPrefix: true, ends: false, placed: false })
  })
}

function lookUp(sections: Section[], { url, method }: Probe): Hit[] {
  const positionIn = locator(pathnameOf(url))
  return sections.flatMap(section => {
    const position = positionIn(section.scope)
    return position ? section.hits(position.path, method) : []
  })
}

export function readKoa(app: KoaApp, built: Router[]): { model: AppModel; trace(tracer: Tracer): void } {
  const root = rootScope()
  const leaves = leavesOfList(app.middleware, root, [])
  const reached = leaves.flatMap(({ fn }) => routerOf(fn) ?? [])
  const hidden = hiddenRouters(reached, built)
  const loose = new Set(hidden)
  const functions: [Slot, string][] = []

  const sections = leaves.flatMap((leaf): Section[] => {
    const { fn, scope } = leaf
    const router = routerOf(fn)
    if (router) {
      const inner = routerScope(scope, router)
      const read = new RouterEntries(router, inner, (slot, kind) => functions.push([slot, kind]))
      return [{ scope: inner, entries: read.entries, hits: (path, method) => read.hits(path, method) }]
    }
    const answers = seemsToEnd(fn, NEXT_INDEX) && isEndpoint(fn, scope.path, reached.length > 0)
    functions.push([leaf, answers ? 'handler' : 'middleware'])
    if (answers) return [opaqueSection(leaf)]
    const entry = { ...middlewareFor(leaf, scope.path, NEXT_INDEX), scope, isPrefix: true }
    const behind = routersBehind(fn, hidden, routerOf)
    for (const one of behind) loose.delete(one)
    return behind.length > 0
      ? [opaqueSection(leaf, behind), layerSection({ ...entry, placed: false })]
      : [layerSection(entry)]
  })
  sections.push(...errorListeners(app, root))

  const entries = sections.flatMap(section => section.entries)
  for (const { stack } of loose) {
    entries.push(
      opaqueRouteFor(root, ROOT, '<router not seen mounted>', recordOf(stack[0]!)?.registration.site ?? null, true),
    )
  }
  return {
    model: orderedModel(entries, probe => lookUp(sections, probe)),
    trace(tracer) {
      const reader = { hasResponse: (context: Context) => context.body !== undefined }
      for (const [slot, kind] of functions) slot.replace(fn => traceOnion(tracer, stepFor(slot, kind), fn, reader))
    },
  }
}
