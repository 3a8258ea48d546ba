// A request whose view is synchronous makes no promise, so every step has to take a value or a promise of one.

export type MaybePromise<T> = T | Promise<T>

export function isPromise<T>(value: T | PromiseLike<T>): value is Promise<T> {
  return typeof (value as PromiseLike<T> | null | undefined)?.then === 'function'
}

/** Goes on at once where it can. The result is a real promise even after a foreign thenable. */
export function after<T, U>(value: MaybePromise<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return isPromise(value) ? Promise.resolve(value).then(next) : next(value)
}

export function attempt<T>(work: () => MaybePromise<T>, recover: (error: unknown) => MaybePromise<T>): MaybePromise<T> {
  try {
    const result = work()
    return isPromise(result) ? Promise.resolve(result).catch(recover) : result
  } catch (error) {
    return recover(error)
  }
}

/** The first item that passes, trying one at a time. It sees items that are added meanwhile. */
export function firstWhere<T>(items: readonly T[], test: (item: T) => unknown, from = 0): MaybePromise<T | undefined> {
  for (let index = from; index < items.length; index++) {
    const item = items[index]!
    const passed = test(item)
    if (isPromise(passed)) return after(passed, ok => (ok ? item : firstWhere(items, test, index + 1)))
    if (passed) return item
  }
  return undefined
}

export function inTurn<T>(items: readonly T[], work: (item: T) => unknown): MaybePromise<unknown> {
  return firstWhere(items, item => after(work(item), () => false))
}
