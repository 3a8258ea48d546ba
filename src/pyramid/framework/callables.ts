export type Class<Instance = any> = abstract new (...args: any[]) => Instance

/** A function, or a class whose instance is the result. */
export type Factory<Args extends unknown[], Result> =
  | ((...args: Args) => Result)
  | (new (...args: Args) => Awaited<Result>)

export function isClass(value: unknown): value is new (...args: any[]) => any {
  return typeof value === 'function' && Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false
}

export function asFunction<Args extends unknown[], Result>(factory: Factory<Args, Result>): (...args: Args) => Result {
  return isClass(factory) ? (...args) => new factory(...args) : (factory as (...args: Args) => Result)
}

export function nameOf(value: unknown): string {
  if (typeof value === 'function') return value.name.replace(/^bound /, '') || '<anonymous>'
  return typeof value === 'object' && value !== null ? value.constructor?.name || 'Object' : String(value)
}

/** What a value is, for a message about a wrong one. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value)
  if (isClass(value)) return 'a class'
  if (typeof value !== 'object') return `a ${typeof value}`
  return Array.isArray(value)
    ? 'an array'
    : nameOf(value) === 'Object'
      ? 'an object'
      : `an instance of ${nameOf(value)}`
}

export function listOf<T>(value: T | readonly T[] | undefined): readonly T[] {
  return value === undefined ? [] : Array.isArray(value) ? value : [value as T]
}
