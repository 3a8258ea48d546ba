import type { Class } from './callables.ts'

/** Stands for an interface at run time. `T` is the type of what provides it. */
export class Marker<T = any> {
  declare readonly type?: T
  readonly name: string
  readonly bases: readonly Marker[]

  constructor(name: string, bases: readonly Marker[]) {
    this.name = name
    this.bases = bases
  }

  providedBy(value: unknown): value is T {
    return provides(value, this)
  }
}

export type Kind<T = any> = Class<T> | Marker<T>

/** By instance, or for a class by its prototype. */
const marked = new WeakMap<object, Marker[]>()

export function createMarker<T = any>(name: string, ...bases: Marker[]): Marker<T> {
  return new Marker(name, bases)
}

const withBases = (marker: Marker): Marker[] => [marker, ...marker.bases.flatMap(withBases)]

/** Marks one object, which may be frozen. */
export function alsoProvides<T extends object>(value: T, ...markers: Marker[]): T {
  marked.set(value, [...(marked.get(value) ?? []), ...markers])
  return value
}

export function noLongerProvides(value: object, marker: Marker): void {
  marked.set(value, marked.get(value)?.filter(each => each !== marker) ?? [])
}

/** Marks a class: `implementer(Page, Searchable)`, or as its decorator, `@implementer(Searchable)`. */
export function implementer<C extends Class>(target: C, ...markers: Marker[]): C
export function implementer(...markers: Marker[]): (target: Class, context?: unknown) => void
export function implementer(first: Class | Marker, ...markers: Marker[]): unknown {
  if (typeof first !== 'function') return (target: Class) => void implementer(target, first, ...markers)
  alsoProvides(first.prototype, ...markers)
  return first
}

export const isKind = (value: unknown): value is Kind =>
  value instanceof Marker || (typeof value === 'function' && typeof value.prototype === 'object')

/** What stands for a class or marker in `kindsOf`. */
export const keyOf = (kind: Kind): object => (typeof kind === 'function' ? kind.prototype : kind)

/** Most specific first: the value's own markers, then each of its classes followed by that class's markers. */
export function kindsOf(value: unknown): object[] {
  const kinds: object[] = []
  if (value === null || value === undefined) return kinds
  const instance = Object(value)
  for (let holder = instance; holder !== null; holder = Object.getPrototypeOf(holder)) {
    if (holder !== instance) kinds.push(holder)
    const markers = marked.get(holder)
    if (markers) kinds.push(...markers.flatMap(withBases))
  }
  // A base that is reached twice comes after everything that extends it.
  return kinds.filter((kind, index) => kinds.lastIndexOf(kind) === index)
}

export function provides(value: unknown, kind: Kind): boolean {
  return typeof kind === 'function'
    ? Object(value) instanceof kind && value !== null && value !== undefined
    : kindsOf(value).includes(kind)
}

export function providedBy(value: unknown): Marker[] {
  return kindsOf(value).filter(kind => kind instanceof Marker)
}

/** Values registered by class or marker, or with neither for everything. */
export class KindMap<Value> {
  readonly #values = new Map<object | undefined, Value>()

  get size(): number {
    return this.#values.size
  }

  set(kind: Kind | undefined, value: Value): void {
    this.#values.set(kind && keyOf(kind), value)
  }

  /** The value for the most specific kind of `subject`. */
  find(subject: unknown): Value | undefined {
    if (this.#values.size === 0) return undefined
    return this.#values.get(kindsOf(subject).find(kind => this.#values.has(kind)))
  }
}
