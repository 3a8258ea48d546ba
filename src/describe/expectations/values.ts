// Works out what a function's terms stand for, from the live values that it closes over. It calls none of the app's functions.
import type { RequestPart } from '../../model/operation-schema.ts'
import { closedOverAll } from '../../process/inspector.ts'
import { freeVariablesOf } from '../../source/index.ts'
import type { Term } from '../../source/terms.ts'
import { isValidator } from '../validators/index.ts'

export type Value =
  | { kind: 'live'; value: unknown }
  /** What these keys lead to from the request, or from the framework's context. */
  | { kind: 'request'; keys: string[] }
  | { kind: 'object'; entries: [key: string | undefined, value: Value][] }
  | { kind: 'unknown' }

export const UNKNOWN: Value = { kind: 'unknown' }
export const REQUEST: Value = { kind: 'request', keys: [] }
const live = (value: unknown): Value => ({ kind: 'live', value })

/** What frameworks call the parts of a request. */
const PARTS: Record<string, RequestPart> = {
  body: 'body',
  payload: 'body',
  json: 'body',
  params: 'params',
  param: 'params',
  matchdict: 'params',
  query: 'query',
  querystring: 'query',
  headers: 'headers',
  header: 'headers',
  cookies: 'cookies',
  cookie: 'cookies',
}

export const partNamed = (name: unknown): RequestPart | undefined =>
  typeof name === 'string' && Object.hasOwn(PARTS, name) ? PARTS[name] : undefined

/** The part of the request that a value is, or is a field of. */
export function placeOf(value: Value): { part: RequestPart; keys: string[] } | undefined {
  if (value.kind !== 'request') return undefined
  const start = value.keys.findIndex(key => key !== 'req' && key !== 'request')
  const part = partNamed(value.keys[start])
  return part && { part, keys: value.keys.slice(start + 1) }
}

/** Methods that check a value, and so may run the app's refinements. The others only build a schema. */
export const CHECKS =
  /parse|^validate|^isValid|assert|attempt|^cast$|^spa$|^allows$|^run$|decode|^is$|^check$|^errors$|^apply$/i

const isLibrary = (value: unknown): boolean =>
  ['object', 'string', 'number', 'array'].every(name => typeof memberOf(value, name) === 'function')

function memberOf(holder: unknown, key: unknown): unknown {
  try {
    return Reflect.get(Object(holder), String(key))
  } catch {
    return undefined
  }
}

const closures = new WeakMap<Function, Map<string, unknown>>()

export function closureOf(fn: Function): Map<string, unknown> {
  if (!closures.has(fn)) {
    // The search can stop before the module's scope, which is the slow one, only if it looks for no global.
    const names = new Set(
      [...freeVariablesOf(fn)].filter(
        name => !/^[A-Z]|^(?:console|process|undefined)$/.test(name) || !(name in globalThis),
      ),
    )
    closures.set(fn, names.size > 0 ? closedOverAll(fn, name => names.has(name), names.size) : new Map())
  }
  return closures.get(fn)!
}

export class Evaluation {
  readonly #known = new Map<Term, Value>()
  /** The validators that others were built from, and that are not themselves what checks the request. */
  readonly builtOn = new Set<unknown>()

  constructor(
    private readonly fn: Function,
    private readonly args: Value[],
  ) {}

  of(term: Term): Value {
    if (!this.#known.has(term)) this.#known.set(term, this.#evaluate(term))
    return this.#known.get(term)!
  }

  #evaluate(term: Term): Value {
    switch (term.kind) {
      case 'literal':
        return live(term.value)
      case 'parameter':
        return this.args[term.index] ?? UNKNOWN
      case 'outer':
        return closureOf(this.fn).has(term.name) ? live(closureOf(this.fn).get(term.name)) : UNKNOWN
      case 'member':
        return this.#member(this.of(term.of), this.of(term.key))
      case 'call':
        return this.#call(term)
      case 'function':
        // As a refinement, it could only refuse more.
        return live(() => undefined)
      case 'array': {
        const items = this.#allLive(term.items)
        return items ? live(items) : UNKNOWN
      }
      case 'object': {
        const values = this.#allLive(term.entries.map(([, value]) => value))
        if (!values) return { kind: 'object', entries: term.entries.map(([key, value]) => [key, this.of(value)]) }
        return live(
          Object.assign(
            {},
            ...term.entries.map(([key], at) => (key === undefined ? values[at] : { [key]: values[at] })),
          ),
        )
      }
      case 'either': {
        const first = this.of(term.first)
        return first.kind === 'live' && !first.value ? this.of(term.second) : first
      }
      case 'not': {
        const [value] = this.#allLive([term.of]) ?? [UNKNOWN]
        return value === UNKNOWN ? UNKNOWN : live(!value)
      }
      case 'equal': {
        const sides = this.#allLive([term.left, term.right])
        return sides ? live((sides[0] ?? null) === (sides[1] ?? null)) : UNKNOWN
      }
      default:
        return UNKNOWN
    }
  }

  #allLive(terms: Term[]): unknown[] | undefined {
    const values = terms.map(term => this.of(term))
    return values.every(value => value.kind === 'live') ? values.map(({ value }) => value) : undefined
  }

  #member(holder: Value, key: Value): Value {
    if (key.kind !== 'live' || Object(key.value) === key.value) return UNKNOWN
    if (holder.kind === 'request') return { kind: 'request', keys: [...holder.keys, String(key.value)] }
    if (holder.kind === 'object') return holder.entries.findLast(([name]) => name === key.value)?.[1] ?? UNKNOWN
    if (holder.kind === 'live' && key.value === '~standard' && isValidator(holder.value)) return holder
    return holder.kind === 'live' ? live(memberOf(holder.value, key.value)) : UNKNOWN
  }

  #call({ callee, args: terms }: Term & { kind: 'call' }): Value {
    const args = this.#allLive(terms)
    const called = this.of(callee)
    // `c.req.json()` and `c.req.param('id')`.
    if (called.kind === 'request')
      return args && placeOf(called)?.keys.length === 0
        ? { kind: 'request', keys: [...called.keys, ...args.map(String)] }
        : UNKNOWN
    const [holder, name] = (callee.kind === 'member' && this.#allLive([callee.of, callee.key])) || []
    if (typeof name !== 'string' || CHECKS.test(name)) return UNKNOWN
    if (holder instanceof Map && name === 'get' && args) return live(holder.get(args[0]))
    if (!isValidator(holder) && !isLibrary(holder)) return UNKNOWN
    // A class's static methods are the app's own.
    if (typeof holder === 'function' && !('infer' in holder)) return UNKNOWN
    this.builtOn.add(holder)
    try {
      const built = args && Reflect.apply(memberOf(holder, name) as Function, holder, args)
      if (!isValidator(built)) return UNKNOWN
      for (const part of args!.flatMap(arg => (isValidator(arg) ? [arg] : [arg, ...Object.values(Object(arg))])))
        this.builtOn.add(part)
      this.builtOn.delete(built)
      return live(built)
    } catch {
      return UNKNOWN
    }
  }
}
