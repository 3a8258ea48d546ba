// Watches decorators at work, through the functions that reflect-metadata puts on `Reflect`.
import { intercept, undoAll, type Undo } from './patch.ts'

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
type Decoration = [decorators: unknown, target: object, member: string | undefined, ...rest: unknown[]]

let current: Application | undefined

export const currentApplication = (): Application | undefined => current

function following(decorator: Decorator, application: Application): Decorator {
  return (...args) => {
    const enclosing = current
    current = application
    try {
      return decorator(...args)
    } finally {
      current = enclosing
    }
  }
}

/** Each copy of reflect-metadata may replace these functions as it loads, and is then to be watched anew. */
export function watchMetadata(observer: (change: MetadataChange) => void): Undo {
  return undoAll([
    intercept<unknown, Decoration>(Reflect, 'decorate', ({ args: [decorators, target, member, ...rest], proceed }) => {
      if (!Array.isArray(decorators)) return proceed()
      const followed = decorators.map((decorator: unknown, index) =>
        typeof decorator === 'function' ? following(decorator as Decorator, { target, member, index }) : decorator,
      )
      return proceed([followed, target, member, ...rest])
    }),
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
