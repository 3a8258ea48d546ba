// Finds what a validator checks by running the middleware that holds it, alone, on a request that notes what is read of it.
import { REQUEST_PARTS, type RequestPart } from '../../model/operation-schema.ts'
import { fieldsOf } from '../schemas/build.ts'
import { exampleOf } from '../schemas/example.ts'
import { isObject, listOf, resolved } from '../schemas/linked.ts'
import type { JsonSchema } from '../types.ts'
import type { Check } from './survey.ts'

export interface Watched {
  method: string
  /** With its placeholders, as the framework spells them. */
  pattern: string
  path: string
  params: Record<string, string>
}

interface Reads {
  keys: Set<string>
  isListed: boolean
  isTaken: boolean
}

const PATIENCE_MS = 300

/** Takes any use, as a response does here, and tells of each call. */
function anything(onCall: () => void): unknown {
  const stub: unknown = new Proxy(() => {}, {
    get: (_, key) => (key === 'then' ? undefined : key === Symbol.toPrimitive ? () => '' : stub),
    apply: () => (onCall(), stub),
    set: () => true,
  })
  return stub
}

function noting(values: object, reads: Reads): object {
  const note = (key: string | symbol): void => void (typeof key === 'string' && !reads.isListed && reads.keys.add(key))
  return new Proxy(values, {
    get: (target, key) => (note(key), Reflect.get(target, key)),
    has: (target, key) => (note(key), Reflect.has(target, key)),
    getOwnPropertyDescriptor: (target, key) => (note(key), Reflect.getOwnPropertyDescriptor(target, key)),
    ownKeys: target => ((reads.isListed = true), Reflect.ownKeys(target)),
  })
}

/** One object serves as the request of Express and Fastify, and as the context of Koa and Hono. */
async function run(fn: Function, watched: Watched, values: Map<RequestPart, object>): Promise<Map<RequestPart, Reads>> {
  const { method, path, pattern, params } = watched
  const reads = new Map(
    REQUEST_PARTS.map((part): [RequestPart, Reads] => [part, { keys: new Set(), isListed: false, isTaken: false }]),
  )
  const take = (part: RequestPart, key?: string): unknown => {
    const whole = noting(values.get(part) ?? (part === 'params' ? { ...params } : {}), reads.get(part)!)
    reads.get(part)!.isTaken = true
    return key === undefined ? whole : Reflect.get(whole, key)
  }
  await new Promise<void>(resolve => {
    const timer = setTimeout(resolve, PATIENCE_MS)
    const end = (): void => (clearTimeout(timer), resolve())
    const response = anything(end)
    const address = {
      method,
      path,
      url: path,
      originalUrl: path,
      baseUrl: '',
      route: { path: pattern },
      routePath: pattern,
    }
    const req = {
      ...address,
      json: async () => take('body'),
      parseBody: async () => take('body'),
      param: (key?: string) => take('params', key),
      query: (key?: string) => take('query', key),
      header: (key?: string) => take('headers', key),
    }
    const request = { ...address, req, state: {}, get: () => undefined, is: () => 'json', header: () => undefined }
    Object.assign(request, {
      request,
      res: response,
      response,
      json: response,
      text: response,
      throw: response,
      set: () => {},
    })
    for (const part of REQUEST_PARTS)
      Object.defineProperty(request, part, {
        get: () => take(part),
        set: () => {},
        enumerable: true,
        configurable: true,
      })
    try {
      const result: unknown = fn(request, response, end)
      if (result instanceof Promise) result.then(end, end)
    } catch {
      end()
    }
  })
  return reads
}

function keysOf(schema: JsonSchema): string[] {
  const { anyOf, oneOf } = resolved(schema)
  return [schema, ...listOf(anyOf ?? oneOf)].flatMap(choice => fieldsOf(choice).map(({ name }) => name))
}

/** The validator whose keys were read of a part, or else the only one, if a part was copied for it. */
function matches(
  reads: Map<RequestPart, Reads>,
  left: Map<object, JsonSchema>,
  isAlone: boolean,
): [object, RequestPart[]][] {
  const found = new Map<object, RequestPart[]>()
  for (const [part, { keys }] of reads) {
    const shares = [...left].map(([validator, schema]) => {
      const own = keysOf(schema)
      return { validator, share: own.filter(key => keys.has(key)).length / (own.length || 1) }
    })
    const [best] = shares.sort((a, b) => b.share - a.share)
    if (best?.share && !found.has(best.validator)) found.set(best.validator, [part])
  }
  const [[only, schema] = []] = left
  if (found.size > 0 || !only || !isAlone) return [...found]
  const listed = [...reads].flatMap(([part, { isListed }]) => (isListed ? [part] : []))
  const taken = [...reads].flatMap(([part, { isTaken }]) => (isTaken ? [part] : []))
  if (listed.length > 0) return [[only, listed]]
  return keysOf(schema!).length === 0 && taken.join() === 'body' ? [[only, taken]] : []
}

/** What a middleware takes from its tables of validators on a request to this route. */
export async function takenFrom(tables: Set<object>, fn: Function, watched: Watched): Promise<unknown[]> {
  const taken = new Set<unknown>()
  const members = [...tables].flatMap(table =>
    Object.entries(Object.getOwnPropertyDescriptors(table)).map(([key, descriptor]) => ({ table, key, descriptor })),
  )
  for (const { table, key, descriptor } of members.filter(member => 'value' in member.descriptor))
    Reflect.defineProperty(table, key, { get: () => (taken.add(descriptor.value), descriptor.value) })
  await run(fn, watched, new Map())
  for (const { table, key, descriptor } of members) Reflect.defineProperty(table, key, descriptor)
  // One that goes through them all has not shown which it uses.
  return taken.size === 1 ? [...taken] : []
}

/** `held` has the schema of each validator. The caller must have cut the process off from its services. */
export async function watch(fn: Function, held: Map<object, JsonSchema>, watched: Watched): Promise<Check[]> {
  const left = new Map(held)
  const values = new Map<RequestPart, object>()
  const checks: Check[] = []
  // A middleware stops at the first part that is wrong, so each round fills in the parts that are known by then.
  while (left.size > 0) {
    const reads = await run(fn, watched, values)
    for (const part of values.keys()) reads.delete(part)
    const found = matches(reads, left, left.size === 1)
    if (found.length === 0) break
    for (const [validator, parts] of found) {
      const example = exampleOf(left.get(validator)!)
      for (const part of parts) values.set(part, isObject(example) ? example : {})
      checks.push({ validator, parts })
      left.delete(validator)
    }
  }
  return checks
}
