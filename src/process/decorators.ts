// Watches decorators at work, through the functions that reflect-metadata puts on `Reflect`.
import { intercept, replace, undoAll, type Undo } from './patch.ts'

/** A decorator that is being applied. */
export interface Application {
  /** A class or a prototype. */
  target: object
  member: string | undefined
  /** Its place among the decorators of that class or member, from the top. */
  index: number
}

export interface MetadataChange {
  key: unknown
  value: unknown
  /** What holds the metadata; for a method's, that is mostly the function. */
  holder: object
  /** Missing where the compiler's helper applies decorators by itself, as esbuild's does. */
  application: Application | undefined
}

type Decorator = (...args: unknown[]) => unknown

let current: Application | undefined

export const currentApplication = (): Application | undefined => current

/**
 * Does what `Reflect.decorate` does, and does not wrap it: MikroORM, for one, finds an entity's file by looking for
 * this name in the stack and expects the compiler's helper right beneath it.
 */
function decorate(decorators: Decorator[], target: object, member?: string, descriptor?: object | null): unknown {
  const enclosing = current
  let result = member === undefined ? target : (descriptor ?? undefined)
  try {
    for (let index = decorators.length - 1; index >= 0; index--) {
      const decorator = decorators[index]!
      current = { target, member, index }
      const returned = (member === undefined ? decorator(result) : decorator(target, member, result)) ?? result
      if (returned !== result && Object(returned) !== returned) throw new TypeError('A decorator returned no object.')
      result = returned as object | undefined
    }
    return result
  } finally {
    current = enclosing
  }
}

/** Each copy of reflect-metadata may replace these functions as it loads, and is then to be watched anew. */
export function watchMetadata(observer: (change: MetadataChange) => void): Undo {
  return undoAll([
    'decorate' in Reflect ? replace(Reflect, 'decorate', decorate) : () => {},
    intercept<unknown, [unknown, unknown, object]>(Reflect, 'defineMetadata', ({ args, proceed }) => {
      const result: unknown = proceed()
      observer({ key: args[0], value: args[1], holder: args[2], application: current })
      return result
    }),
  ])
}

/**
 * Hears of each function that is given a `KEY`, as is the decorator that Nest's `SetMetadata` makes. That function
 * cannot be wrapped where it is an ES module's export.
 */
export function onKeyedFunction(observer: (key: unknown, setter: Function) => void): Undo {
  function set(this: Function, value: unknown): void {
    Reflect.defineProperty(this, 'KEY', { value, configurable: true, enumerable: true, writable: true })
    observer(value, set)
  }
  // oxlint-disable-next-line no-extend-native
  Object.defineProperty(Function.prototype, 'KEY', { set, configurable: true })
  return () => void Reflect.deleteProperty(Function.prototype, 'KEY')
}
