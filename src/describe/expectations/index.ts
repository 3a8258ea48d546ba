// What a route expects of a request, according to the validators that are attached to it.
import { formatPlace } from '../../base/index.ts'
import type { PathPart, Route } from '../../model/index.ts'
import { REQUEST_PARTS, type RequestPart } from '../../model/operation-schema.ts'
import { valuesFor } from '../../model/parameter-values.ts'
import { definitionSite } from '../../process/inspector.ts'
import { allOf, fieldsOf, objectOf, typesOf } from '../schemas/build.ts'
import { isOpen, resolved } from '../schemas/linked.ts'
import { filledIn } from '../schemas/merge.ts'
import { readSchema, takesNothing, type ReadOptions } from '../schemas/read.ts'
import type { JsonSchema, Probing } from '../types.ts'
import { schemasOfChains } from '../validators/express-validator.ts'
import { surveyOf, surveyOfValues, type Check, type Survey } from './survey.ts'
import { partNamed } from './values.ts'
import { takenFrom, watch, type Watched } from './watch.ts'

export interface Expectations {
  /** Linked schemas. */
  parts: Partial<Record<RequestPart, JsonSchema>>
  /** Those of the body, where they are known. */
  mediaTypes?: string[] | undefined
  isBodyOptional?: boolean
}

export interface Finding {
  notice?: ReadOptions['notice']
  /** Without it, no middleware is run. */
  isolated?: Probing['isolated'] | undefined
}

export const takesBody = (method: string): boolean => /^(?:POST|PUT|PATCH)$/.test(method)

const flat = (parts: PathPart[]): Exclude<PathPart, { kind: 'optional' }>[] =>
  parts.flatMap(part => (part.kind === 'optional' ? flat(part.parts) : [part]))

function sampleOf({ shape, pattern }: Route, method: string): Watched {
  const params: Record<string, string> = {}
  const pieces = flat(shape ?? []).map(part =>
    part.kind === 'text'
      ? part.text
      : (params[part.name] = valuesFor(part.kind === 'param' ? part.regex : undefined)[0]!),
  )
  return { method: method === '*' ? 'POST' : method, pattern, path: pieces.join('') || '/', params }
}

/** The parts that a schema with the keys `body`, `query` and `params` stands for. */
function partsByKey(schema: JsonSchema, isKnown: boolean): [RequestPart, JsonSchema][] | undefined {
  const fields = fieldsOf(schema)
  const parts = fields.flatMap(({ name, schema: inner }): [RequestPart, JsonSchema][] => {
    const part = partNamed(name)
    // A post may have a `body` and a search a `query`, but those are text.
    const isValue = typesOf(resolved(inner)).some(type => /^(?:string|number|integer|boolean)$/.test(type))
    return part && (isKnown || (part === name && !isValue)) ? [[part, inner]] : []
  })
  return isKnown || (parts.length > 0 && parts.length === fields.length) ? parts : undefined
}

class Gathering {
  readonly #found: [RequestPart, JsonSchema][] = []
  readonly #sample: Watched
  readonly #reading: ReadOptions
  #mediaTypes: string[] | undefined
  #isBodyNeeded = false

  constructor(route: Route, method: string, notice: Finding['notice']) {
    this.#sample = sampleOf(route, method)
    const place = formatPlace(route.site) ?? route.pattern
    this.#reading = { from: route.site?.file, fillsDefaults: true, notice: message => notice?.(`${place}: ${message}`) }
  }

  read = (validator: unknown, options?: Survey['options']): JsonSchema =>
    readSchema({ $given: validator, $options: options }, this.#reading)

  /** Where a field belongs that is looked for in several parts. */
  choose = (field: string, parts: RequestPart[]): RequestPart => {
    const { method, params } = this.#sample
    const liked: RequestPart[] = Object.hasOwn(params, field)
      ? ['params']
      : takesBody(method)
        ? ['body', 'query']
        : ['query', 'body']
    return liked.find(part => parts.includes(part)) ?? parts[0]!
  }

  add(part: RequestPart, schema: JsonSchema, isOptional = false): void {
    if (isOpen(schema) || (part === 'body' && /^(?:GET|HEAD)$/.test(this.#sample.method))) return
    this.#found.push([part, schema])
    if (part === 'body' && !isOptional) this.#isBodyNeeded = true
  }

  addCheck({ validator, parts, keys = [], sources, mediaTypes }: Check, options?: Survey['options']): void {
    const isOptional = takesNothing(validator)
    const schema = keys.reduceRight(
      (inner, name) => objectOf([{ name, schema: inner, optional: isOptional }]),
      this.read(validator, options),
    )
    this.#mediaTypes ??= mediaTypes
    if (parts === 'request') for (const [part, inner] of partsByKey(schema, true)!) this.add(part, inner)
    else if (parts.length === 1 && !sources) this.add(parts[0]!, schema, isOptional)
    else {
      for (const field of fieldsOf(schema)) {
        const spread = parts.length > 0 ? { part: this.choose(field.name, parts), name: field.name } : undefined
        const source = sources?.has(field.name) ? sources.get(field.name) : spread
        if (source) this.add(source.part, objectOf([{ ...field, name: source.name }]))
      }
    }
  }

  /** Resolves to how many of the layer's validators could not be placed, though it was watched. */
  async addLayer(
    fn: Function,
    { checks, held, tables, options }: Survey,
    isolated: Finding['isolated'],
  ): Promise<number> {
    if (isolated && tables.size > 0 && checks.length + held.size === 0) {
      const taken = await isolated(() => takenFrom(tables, fn, this.#sample))
      return this.addLayer(fn, surveyOfValues(taken, options), isolated)
    }
    for (const check of checks) this.addCheck(check, options)
    const unplaced = new Map<object, JsonSchema>()
    for (const validator of held) {
      const schema = this.read(validator, options)
      const parts = partsByKey(schema, false)
      for (const [part, inner] of parts ?? []) this.add(part, inner)
      if (!parts) unplaced.set(validator, schema)
    }
    if (unplaced.size === 0 || !isolated) return 0
    const seen = await isolated(() => watch(fn, unplaced, this.#sample))
    for (const check of seen) this.addCheck(check, options)
    return unplaced.size - seen.length
  }

  get result(): Expectations {
    const parts: Expectations['parts'] = {}
    for (const part of REQUEST_PARTS) {
      const own = this.#found.flatMap(([place, schema]) => (place === part ? [schema] : []))
      if (own.length > 0) parts[part] = allOf(own)
    }
    return { parts, mediaTypes: this.#mediaTypes, isBodyOptional: !this.#isBodyNeeded }
  }
}

export async function expectationsOf(
  route: Route,
  method: string,
  { notice, isolated }: Finding = {},
): Promise<Expectations> {
  const gathering = new Gathering(route, method, notice)
  const { validated = {}, typed = {} } = route.schema ?? {}
  for (const part of REQUEST_PARTS)
    if (validated[part]) gathering.addCheck({ validator: validated[part], parts: [part] })
  const chains: Survey['chains'] = new Map()
  const layers = new Map(route.middleware.flatMap(layer => (typeof layer.fn === 'function' ? [[layer.fn, layer]] : [])))
  for (const [fn, layer] of layers) {
    const survey = surveyOf(fn, 'middleware')
    for (const inner of survey.inner) layers.set(inner, layer)
    for (const [chain, isChoice] of survey.chains) chains.set(chain, isChoice)
    if ((await gathering.addLayer(fn, survey, isolated)) === 0) continue
    const place = formatPlace(definitionSite(fn) ?? layer.site) ?? route.pattern
    notice?.(`${place}: ${layer.name} holds a validator that was not seen to check the request, so it is left out.`)
  }
  for (const [part, schema] of schemasOfChains(chains, gathering.choose)) gathering.add(part, gathering.read(schema))
  if (route.handler && !route.opaque) {
    const { checks, options } = surveyOf(route.handler, 'handler')
    for (const check of checks) gathering.addCheck(check, options)
  }
  const { result } = gathering
  for (const part of REQUEST_PARTS) {
    if (!typed[part]) continue
    result.parts[part] = filledIn(result.parts[part] ?? {}, gathering.read(typed[part]))
    if (part === 'body') result.isBodyOptional = false
  }
  return result
}
