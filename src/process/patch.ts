// The two ways in which this package changes an object that is not its own.

export type Undo = () => void

export interface InterceptedCall<Self, Args extends unknown[]> {
  self: Self
  args: Args
  /** Calls the method itself, with other arguments if they are given. */
  proceed(args?: unknown[]): any
  /** The function that stands in the method's place, for taking a stack from its caller up. */
  wrapper: Function
}

export function undoAll(undos: Undo[]): Undo {
  return () => {
    for (const undo of undos.splice(0).toReversed()) undo()
  }
}

/** Puts a value in a member's place. The undo leaves alone whatever has replaced it since. */
export function replace(holder: object, name: PropertyKey, value: unknown): Undo {
  const before = Object.getOwnPropertyDescriptor(holder, name)
  const enumerable = before?.enumerable ?? true
  Reflect.defineProperty(holder, name, {
    value,
    enumerable,
    writable: true,
    configurable: before?.configurable ?? true,
  })
  return () => {
    if (Reflect.get(holder, name) !== value) return
    if (before) Reflect.defineProperty(holder, name, before)
    else Reflect.deleteProperty(holder, name)
  }
}

export function replaceAll(holder: object, members: Record<string, unknown>): Undo {
  return undoAll(Object.entries(members).map(([name, value]) => replace(holder, name, value)))
}

/** Runs `around` in place of a method, if there is one. */
export function intercept<Self = any, Args extends unknown[] = any[]>(
  holder: object | undefined,
  name: PropertyKey,
  around: (call: InterceptedCall<Self, Args>) => unknown,
): Undo {
  const original: unknown = holder && Reflect.get(holder, name)
  if (!holder || typeof original !== 'function') return () => {}
  let isActive = true
  function wrapper(this: Self, ...args: Args): unknown {
    const proceed = (given: unknown[] = args): unknown => Reflect.apply(original as Function, this, given)
    return isActive ? around({ self: this, args, proceed, wrapper }) : proceed()
  }
  // Marks such as `util.promisify.custom` are still found on it.
  Object.setPrototypeOf(wrapper, original)
  const restore = replace(holder, name, wrapper)
  return () => {
    // Others may have wrapped ours, or kept it.
    isActive = false
    restore()
  }
}
