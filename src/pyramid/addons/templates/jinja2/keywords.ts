// A call's `name=value` arguments travel as a last, plain object, which is how the app's own functions get them.

export type Callable = (...args: any[]) => unknown
export type Keywords = Record<string, unknown>

const made = new WeakSet<object>()

export function asKeywords(values: Keywords): Keywords {
  made.add(values)
  return values
}

export function splitKeywords(args: unknown[]): [positional: any[], keywords: Keywords] {
  return made.has(args.at(-1) as object) ? [args.slice(0, -1), args.at(-1) as Keywords] : [args, {}]
}

/** Lets a filter or method take the parameters after its first by these names too. */
export function named(names: string, fn: Callable): Callable {
  const known = names.split(' ')
  return (value, ...args) => {
    const [positional, keywords] = splitKeywords(args)
    for (const [name, given] of Object.entries(keywords)) {
      if (!known.includes(name)) throw new Error(`There is no argument "${name}". There are: ${known.join(', ')}.`)
      positional[known.indexOf(name)] = given
    }
    return fn(value, ...positional)
  }
}
