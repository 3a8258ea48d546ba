import type { Route } from '../model/index.ts'

const USUAL_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']

export function takesMethod({ methods }: Pick<Route, 'methods'>, method: string): boolean {
  const names = (prefix: string): boolean =>
    methods.includes(prefix + method) || (method === 'HEAD' && methods.includes(`${prefix}GET`))
  return names('') || (methods.includes('*') && !names('!'))
}

/** The methods that a route names, or for one that takes any, the usual ones. */
export function methodsToTry(route: Route): string[] {
  return route.methods.includes('*') ? USUAL_METHODS.filter(method => takesMethod(route, method)) : route.methods
}
