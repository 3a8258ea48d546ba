import { didYouMean } from '../base/index.ts'
import type { Layer, Route } from '../model/index.ts'
import { takesMethod } from './methods.ts'

type Selectable = Pick<Route, 'name' | 'pattern' | 'methods' | 'permission'> & {
  middleware: Pick<Layer, 'name' | 'aliases'>[]
}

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

/** Each of a layer's names, with and without what surrounds it. */
function spellingsOf(layer: Selectable['middleware'][number]): string[] {
  const names =
    spellings.get(layer) ??
    [layer.name, ...(layer.aliases?.() ?? [])].flatMap(name => {
      const called = name.replace(/\(.*$/s, '')
      return [name, called, called.slice(called.lastIndexOf('.') + 1)]
    })
  spellings.set(layer, names)
  return names
}

/** The names that `--with` knows a route by: those of its middleware, and its permission. */
function protectionsOf(route: Selectable): string[] {
  const names = route.middleware.flatMap(spellingsOf)
  return route.permission === null ? names : [...names, route.permission, 'permission']
}

export function protectionMatcher(name: string): (route: Selectable) => boolean {
  const matches = globMatcher(name)
  return route => protectionsOf(route).some(matches)
}

/** A notice for each name that no route has. A misspelt one would make every route look unguarded, or none guarded. */
export function unknownNames(names: string[], routes: Route[]): string[] {
  return names
    .filter(name => !routes.some(protectionMatcher(name)))
    .map(name => {
      const guess = didYouMean(name, new Set(routes.flatMap(protectionsOf)))
      return `No route has a middleware, guard or permission named "${name}". ${guess}`.trim()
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
