// Reads one layer of a router's stack: what was given for it, and whether a path matches it.
import type { Params } from '../common/paths/scope.ts'
import { parseNewPath, parseOldPath, regexPath, type WholePath } from '../common/paths/whole-path.ts'
import type { Router, StackLayer } from './internals.ts'
import { layerRecords, type LayerRecord } from './recording.ts'

export const NEXT_INDEX = 2

export const isErrorHandler = (fn: Function): boolean => fn.length === 4

export const hasParamCallbacks = ({ params = {} }: Router): boolean => Object.keys(params).length > 0

export function paramCallbacks({ params }: Router, name: string): Function[] {
  return params && Object.hasOwn(params, name) ? params[name]! : []
}

/** Express 4 starts every app with two layers of its own. */
export function isBuiltIn(router: Router, layer: StackLayer): boolean {
  return router.stack[1]?.name === 'expressInit' && (layer === router.stack[0] || layer === router.stack[1])
}

/** Express 4 keeps only the regular expression that it made of a mount's path. */
function pathFromRegexp({ regexp, keys = [] }: StackLayer): unknown {
  const names = keys.map(key => key.name)
  const path = /^\^(.*)\\\/\?\(\?=\\\/\|\$\)$/
    .exec(regexp!.source)?.[1]
    ?.replace(/\(\?:(\\\/)?\(\[\^\\?\/\]\+\?\)\)/g, (_, slash = '') => `${slash}:${names.shift()}`)
    .replace(/\\([/.-])/g, '$1')
  return path === undefined || /[\\()|[]/.test(path) ? regexp : path
}

/** There is no record for a layer that was added before the adapter watched, or by a bundled copy of Express. */
export function recordOf(layer: StackLayer): LayerRecord {
  const record = layerRecords.get(layer)
  if (record) return record
  const isRoot = layer.slash || layer.regexp?.fast_slash
  const path = isRoot ? '/' : (layer.rawPath ?? (layer.regexp && pathFromRegexp(layer)))
  return { fn: layer.handle, registration: undefined, path }
}

export interface Match {
  /** The part of the path that matched. */
  path: string
  params: Params
}

function matchLayer(layer: StackLayer, path: string): Match | undefined {
  const result = layer.match(path)
  if (!result) return undefined
  const found = result === true ? layer : result
  return { path: found.path ?? '', params: { ...found.params } }
}

/** One of the paths that a layer was given. */
export interface Alternative {
  path: WholePath
  /** Throws on malformed percent-encoding, as Express does. */
  match(path: string): Match | undefined
}

export const UNKNOWN_PATH: WholePath = { pattern: '/<unknown>', parts: [], exact: false }

export function alternativesOf(router: Router, layer: StackLayer, given: unknown): Alternative[] {
  const paths: unknown[] = Array.isArray(given) ? given.flat(Infinity) : [given]
  const parse = (path: unknown): WholePath => {
    if (typeof path !== 'string') return path instanceof RegExp ? regexPath(path) : UNKNOWN_PATH
    return layer.regexp ? parseOldPath(path) : parseNewPath(path)
  }
  if (paths.length === 1) return [{ path: parse(paths[0]), match: path => matchLayer(layer, path) }]

  // A layer does not say which of its paths matched, so each gets a layer of its own to tell them apart.
  const Layer = layer.constructor as new (path: unknown, options: object, fn: Function) => StackLayer
  const options = { sensitive: router.caseSensitive, strict: !!layer.route && router.strict, end: !!layer.route }
  const singles = paths.map(path => new Layer(path, options, () => {}))
  return paths.map((one, index) => ({
    path: parse(one),
    match(path) {
      const match = matchLayer(layer, path)
      return match && singles.findIndex(single => single.match(path)) === index ? match : undefined
    },
  }))
}

/** What is left of `path` beneath a `use` that matched it. A match that ends inside a segment does not count. */
export function remainderOf(layer: StackLayer, path: string, match: Match): string | undefined {
  if (!match.path) return path
  const rest = path.slice(match.path.length)
  const breaksWell = !rest || rest.startsWith('/') || (!!layer.regexp && rest.startsWith('.'))
  if (!path.startsWith(match.path) || !breaksWell) return undefined
  return rest.startsWith('/') ? rest : `/${rest}`
}
