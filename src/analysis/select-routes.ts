import { didYouMean } from '../base/index.ts'
import type { Layer, Route } from '../model/index.ts'
import { takesMethod } from './methods.ts'

type Named = Pick<Layer, 'name' | 'aliases' | 'annotation' | 'wraps'>
type Selectable = Pick<Route, 'name' | 'pattern' | 'methods' | 'permission' | 'metadata'> & { middleware: Named[] }

/** A shell's glob, in which `*` also takes slashes. */
export function globMatcher(glob: string): (text: string) => boolean {
  const source = glob.replace(/\*+|\?|\[!?[^\]]+\]|[^]/g, token => {
    if (token.startsWith('*')) return '.*'
    if (token === '?') return '.'
    return token.length > 2
      ? token.replace(/^\[!/, '[^').replaceAll('\\', '\\\\')
      : token.replace(/[\\^$.+()[\]{}|]/, '\\$&')
  })
  try {
    const pattern = new RegExp(`^${source}$`, 's')
    return text => text === glob || pattern.test(text)
  } catch {
    return text => text === glob
  }
}

export function routeMatcher(glob: string): (route: Selectable) => boolean {
  const matches = globMatcher(glob)
  return route => matches(route.pattern) || (route.name !== null && matches(route.name))
}

const spellings = new WeakMap<object, string[]>()

/** Each of a layer's names, with and without what surrounds it, and the call that made it, whole. */
function spellingsOf(layer: Named): string[] {
  if (!spellings.has(layer)) {
    const names = [layer.name, ...(layer.aliases?.() ?? [])].flatMap(name => {
      const called = name.replace(/\(.*$/s, '')
      return [name, called, called.slice(called.lastIndexOf('.') + 1)]
    })
    spellings.set(layer, names)
  }
  return spellings.get(layer)!
}

/** Neither the kind of quotes nor the spaces outside them count. */
const tidy = (text: string): string =>
  text.replace(/(["'`])(.*?)\1|\s+/g, (_, quote, inner) => (quote ? `'${inner}'` : ''))

function textMatcher(name: string): (text: string) => boolean {
  const matches = globMatcher(name)
  if (!/[(=]/.test(name)) return matches
  const matchesTidy = globMatcher(tidy(name))
  return text => matches(text) || matchesTidy(tidy(text))
}

export function layerMatcher(name: string): (layer: Named) => boolean {
  const matches = textMatcher(name)
  // Only a name with arguments is held against a call: `*Login*` must not find its guard inside `optional(requireLogin)`.
  const callOf = (layer: Named): string | undefined => (name.includes('(') ? layer.annotation?.() : undefined)
  return layer => [...spellingsOf(layer), callOf(layer) ?? []].flat().some(matches)
}

/** Whether a route has this middleware or permission. Bare metadata guards nothing. */
export function guardMatcher(name: string): (route: Selectable) => boolean {
  const [isLayer, matches] = [layerMatcher(name), textMatcher(name)]
  return ({ middleware, permission }) =>
    middleware.some(isLayer) || (permission !== null && [permission, 'permission'].some(matches))
}

/** `@Roles('admin')` also goes by `@Roles` and `Roles`, and `config.public = true` by `config.public`. */
const metadataNames = (route: Selectable): string[] =>
  (route.metadata?.() ?? []).flatMap(text =>
    [text, text.replace(/(?:\(| = ).*/s, '')].flatMap(each => [each, each.replace(/^@/, '')]),
  )

/** What `--with` goes by: guards, and metadata too. */
function protectionMatcher(name: string): (route: Selectable) => boolean {
  const [isGuarded, matches] = [guardMatcher(name), textMatcher(name)]
  return route => isGuarded(route) || metadataNames(route).some(matches)
}

/** A notice for each name that no route has. A misspelt one would make every route look unguarded, or none guarded. */
export function unknownNames(names: string[], routes: Route[]): string[] {
  return names
    .filter(name => !routes.some(protectionMatcher(name)))
    .map(name => {
      const known = routes.flatMap(route =>
        [...route.middleware.flatMap(spellingsOf), ...metadataNames(route), route.permission ?? []].flat(),
      )
      return `No route has a middleware, guard or permission named "${name}". ${didYouMean(name, new Set(known))}`.trim()
    })
}

export interface Selection {
  glob?: string[] | undefined
  method?: string[] | undefined
  with?: string[] | undefined
  without?: string[] | undefined
}

/** Routes that match any glob and any method, have all of `with`, and none of `without`. */
export function selectRoutes<T extends Selectable>(routes: T[], selection: Selection): T[] {
  const globs = selection.glob?.map(routeMatcher)
  const methods = selection.method?.flatMap(each => each.toUpperCase().split(','))
  const [required = [], excluded = []] = [selection.with, selection.without].map(names => names?.map(protectionMatcher))
  return routes.filter(
    route =>
      (globs?.some(matches => matches(route)) ?? true) &&
      (methods?.some(method => takesMethod(route, method)) ?? true) &&
      required.every(has => has(route)) &&
      !excluded.some(has => has(route)),
  )
}
