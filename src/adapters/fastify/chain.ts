import type { Layer } from '../../model/index.ts'
import { STAGES_AFTER_HANDLER, STAGES_BEFORE_HANDLER, STAGES_OF_FAILURE } from './internals.ts'
import { errorHandlerOf, scopesOf, type Context, type Fastify, type Router, type Stage } from './internals.ts'
import { CONNECT, type Layers } from './layers.ts'

/** One list that keeps the order of each of `lists`. */
function merge(lists: Layer[][]): Layer[] {
  const merged: Layer[] = []
  const placed = new Set<Layer>()
  for (const list of lists) {
    for (const [index, layer] of list.entries()) {
      if (placed.has(layer)) continue
      const follower = list.slice(index + 1).find(later => placed.has(later))
      merged.splice(follower ? merged.lastIndexOf(follower) : merged.length, 0, layer)
      placed.add(layer)
    }
  }
  return merged
}

/** One line of a plugin's may give every route a hook of its own: those are one layer, on the path that they share. */
function summarise(hooks: Layer[]): Layer[] {
  const alike = new Map<string, Layer[]>()
  for (const hook of hooks) {
    const key = hook.site ? [hook.name, hook.site.file, hook.site.line].join('\0') : String(alike.size)
    if (!alike.has(key)) alike.set(key, [])
    alike.get(key)!.push(hook)
  }
  return [...alike.values()].map(group => ({ ...group[0]!, path: commonPath(group.map(({ path }) => path ?? '/')) }))
}

/** Everything around the handlers of all scopes and of the routes with these contexts, in running order. */
export function listChain(app: Fastify, layers: Layers, contexts: Context[]): Layer[] {
  const scopes = scopesOf(app)
  const connectLayers = layers.recording.uses.map(({ layer }) => layer)
  const hooks = (stage: Stage): Layer[] => [
    ...merge(scopes.map(scope => layers.hooksOfScope(scope, stage).filter(layer => layer !== null))).flatMap(layer =>
      layer.kind === CONNECT ? connectLayers : layer,
    ),
    ...summarise(contexts.flatMap(context => layers.ownHooks(context, stage))),
  ]
  const errorHandlers = merge([
    ...scopes.map(scope => [...layers.errorHandlers(errorHandlerOf(scope), scope).values()]),
    ...contexts.map(context => [...layers.errorHandlers(context.errorHandler, context.server, context).values()]),
  ])
  const chain = [
    ...STAGES_BEFORE_HANDLER.flatMap(hooks),
    ...scopes.flatMap(scope => layers.notFoundHandler(scope) ?? []),
    ...[...STAGES_AFTER_HANDLER, ...STAGES_OF_FAILURE].flatMap(hooks),
    ...errorHandlers,
  ]
  return [...new Set(chain)].flatMap(layers.partsOf)
}

function commonPath(patterns: string[]): string {
  const shared = patterns[0]!.split('/')
  for (const pattern of patterns) {
    const segments = pattern.split('/')
    const differing = shared.findIndex((segment, index) => segment !== segments[index])
    if (differing >= 0) shared.length = differing
  }
  return shared.join('/') || '/'
}

/** For each scope that has no prefix and yet holds only some of the routes: the path that those have in common. */
export function pathsOfUnprefixedScopes(app: Fastify, { routes }: Router): [Fastify, string][] {
  const patterns = new Map<Fastify, string[]>()
  for (const { path, store } of routes) {
    for (let scope = store.server; scope && scope !== app; scope = Object.getPrototypeOf(scope)) {
      if (scope.prefix) continue
      if (!patterns.has(scope)) patterns.set(scope, [])
      patterns.get(scope)!.push(path)
    }
  }
  return [...patterns].flatMap(([scope, within]) =>
    within.length < routes.length ? [[scope, commonPath(within)]] : [],
  )
}
