// Going through parsed values at little cost, however many they are.

/** A list or a mapping with each item changed. It is copied only if `change` gives another item for one of them. */
export function withEach(value: object, change: (item: unknown, key?: string) => unknown): object {
  if (Array.isArray(value)) {
    let copy: unknown[] | undefined
    for (let index = 0; index < value.length; index++) {
      const changed = change(value[index])
      if (changed !== value[index]) (copy ??= [...value])[index] = changed
    }
    return copy ?? value
  }
  let copy: Record<string, unknown> | undefined
  for (const key of keysOf(value)) {
    const item = (value as Record<string, unknown>)[key]
    const changed = change(item, key)
    if (changed !== item) (copy ??= { ...value })[key] = changed
  }
  return copy ?? value
}

const MANY_KEYS = 1000
const listed = new WeakMap<object, string[]>()

/** `Object.keys` of a mapping that no longer changes. V8 sorts the keys of a large one each time that it lists them. */
export function keysOf(mapping: object): string[] {
  const keys = listed.get(mapping) ?? Object.keys(mapping)
  if (keys.length > MANY_KEYS) listed.set(mapping, keys)
  return keys
}
