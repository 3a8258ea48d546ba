import { ownNameOf, textOf } from '../../source/index.ts'
import { ANONYMOUS, functionName } from '../common/naming/function-name.ts'
import type { Wrapper } from './internals.ts'

/** `mixin()` gives a class a name that differs on every run. */
const RANDOM_NAME = /^(?:[0-9a-f]{21}|[0-9a-f-]{36})$/

export const isMixin = (given: object) => typeof given === 'function' && RANDOM_NAME.test(given.name)

/** The name after the word `class`, whatever the class has been renamed to since. */
export function declaredName(type: Function): string {
  if (textOf(type).startsWith(`class ${type.name} `)) return type.name
  return ownNameOf(type) ?? (RANDOM_NAME.test(type.name) ? ANONYMOUS : type.name)
}

/** The name of a class, or of an object's class. */
export function className(classOrInstance: object): string {
  const type = typeof classOrInstance === 'function' ? classOrInstance : classOrInstance.constructor
  if (!type || type === Object) return ANONYMOUS
  if (!RANDOM_NAME.test(type.name)) return functionName(type)
  // Passport's `AuthGuard('jwt')` makes a `MixinAuthGuard`.
  return declaredName(type).replace(/^Mixin(?=[A-Z][a-z]+[A-Z])/, '')
}

export function tokenName(token: unknown): string {
  if (typeof token === 'function') return className(token)
  return typeof token === 'symbol' ? (token.description ?? ANONYMOUS) : String(token).replace(/ \(UUID: .*\)$/, '')
}

/** Such as `the provider DATABASE of AppModule`. */
export function describeWrapper(wrapper: Wrapper): string {
  const { host, token, subtype, metatype, inject } = wrapper
  if (host && metatype === host.metatype) return `the module ${className(host.metatype)}`
  const kind = host?.controllers.has(token) ? 'controller' : (subtype ?? 'provider')
  const name = tokenName(subtype && metatype && !inject ? metatype : (token ?? wrapper.name))
  return `the ${kind} ${name}${host ? ` of ${className(host.metatype)}` : ''}`
}
