import type { Route } from '../model/index.ts'
import { takesMethod } from './methods.ts'

type Selectable = Pick<Route, 'name' | 'pattern' | 'methods' | 'permission'> & { middleware: { name: string }[] }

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

/** The names that `--with` knows a route by: its permission, and its middleware with and without what surrounds the name. */
export function protectionsOf(route: Selectable): string[] {
  const names = route.middleware.flatMap(({ name }) => {
    const called = name.replace(/\(.*$/s, '')
    return [name, called, called.slice(called.lastIndexOf('.') + 1)]
  })
  return route.permission === null ? names : [...names, route.permission, 'permission']
}

export function protectionMatcher(name: string): (route: Selectable) => boolean {
  const matches = globMatcher(name)
  return route => protectionsOf(route).some(matches)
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
