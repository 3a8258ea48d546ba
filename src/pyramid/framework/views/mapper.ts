import { didYouMean, type Place } from '../../../base/index.ts'
import type { HttpRequest } from '../../../http/index.ts'
import { isClass, kindOf, nameOf } from '../callables.ts'
import { ConfigurationError } from '../configuration/errors.ts'
import type { ViewFunction } from './types.ts'

const DEFAULT_METHOD = 'call'

const isBuilt = (view: any, attr: string | undefined): boolean =>
  isClass(view) || (typeof view === 'function' && typeof view.prototype?.[attr ?? DEFAULT_METHOD] === 'function')

/** Refuses at start-up what `mapView` could not call. */
export function checkView(view: any, attr: string | undefined, place: Place | null): void {
  if (view === undefined || (typeof view === 'function' && attr === undefined && !isClass(view))) return
  if (Object(view) !== view)
    throw new ConfigurationError(`A view is a function, a class or a spec, not ${kindOf(view)}.`, { place })
  const method = attr ?? DEFAULT_METHOD
  const holder = isBuilt(view, attr) ? view.prototype : view
  if (typeof holder[method] === 'function' || (isClass(view) && mayBeField(view, method))) return
  throw new ConfigurationError(`The view ${nameOf(view)} has no method "${method}".`, {
    place,
    remedy: `${didYouMean(method, Object.getOwnPropertyNames(holder))}The option attr names the method to call.`,
  })
}

/** An arrow function in a field exists only on instances. */
function mayBeField(view: Function, name: string): boolean {
  const assigned = new RegExp(`${name.replace(/\W/g, '.')}\\s*=|["']${name.replace(/\W/g, '.')}["']`)
  return typeof view === 'function' && (assigned.test(String(view)) || mayBeField(Object.getPrototypeOf(view), name))
}

/** The default view mapper. */
export function mapView(view: any, attr: string | undefined): ViewFunction {
  const method = attr ?? DEFAULT_METHOD
  if (view === undefined) return () => ({})
  if (isBuilt(view, attr)) {
    return (request: HttpRequest, context) =>
      (request.viewInstance = new view(request, context))[method](request, context)
  }
  return typeof view === 'function' && attr === undefined ? view : (request, context) => view[method](request, context)
}

/** The function that holds a view's code and documentation. */
export function handlerOf(view: any, attr: string | undefined): Function | undefined {
  const method = (isBuilt(view, attr) ? view.prototype : typeof view === 'object' || attr ? view : undefined)?.[
    attr ?? DEFAULT_METHOD
  ]
  return [method, view].find(each => typeof each === 'function')
}
