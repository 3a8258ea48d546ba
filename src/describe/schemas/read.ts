// Reads any dialect of JSON Schema, and any validator, as a linked schema.
import { messageOf } from '../../base/index.ts'
import type { SchemaInContext, ValidatorOptions } from '../../model/operation-schema.ts'
import type { JsonSchema } from '../types.ts'
import { isValidator, libraryOf } from '../validators/index.ts'
import type { Reading } from '../validators/library.ts'
import { allOf, BINARY, DATE_TIME, fieldsOf, orNull, patternOf } from './build.ts'
import { isObject, listOf, mapChildren, referenceTo, type Definition } from './linked.ts'

export interface ReadOptions {
  direction?: Reading['direction']
  from?: string | undefined
  /** A required property with a default is filled in, so that the caller need not send it. */
  fillsDefaults?: boolean
  /** It is from the app's own document, whose structure is kept as it is. */
  isStated?: boolean
  notice?: ((message: string) => void) | undefined
}

/** A function that builds a new schema for each level would otherwise never end. */
const DEEPEST = 64
const MOST_PARTS = 50_000
const ONLY_FOR_REFERENCES = /^(?:\$id|\$schema|\$anchor|\$defs|definitions|\$ref|~.*)$/
const JSON_TYPE = /^(?:string|number|integer|boolean|object|array|null)$/
const OTHER_TYPES: Record<string, JsonSchema> = { Date: DATE_TIME, file: BINARY, bigint: { type: 'integer' } }

/** Where references lead. */
interface Place {
  root: unknown
  find?: SchemaInContext['$find']
}

interface Progress {
  definition: Definition
  state: 'open' | 'inline' | 'referred'
}

/** The schemas of a whole document are read once, however many operations refer to them. */
const progressByDocument = new WeakMap<object, Map<object, Progress>>()

function withId(node: unknown, id: string, seen = new Set<unknown>()): unknown {
  if (typeof node !== 'object' || node === null || seen.has(node) || libraryOf(node)) return undefined
  const { $id, $anchor } = node as JsonSchema
  if ($id === id || `#${$anchor}` === id) return node
  seen.add(node)
  for (const child of Object.values(node)) {
    const found = withId(child, id, seen)
    if (found) return found
  }
  return undefined
}

function lookUp(ref: string, place: Place): { target: unknown; name: string | undefined; place: Place } {
  const [id = '', fragment = ''] = ref.split('#')
  const shared = id ? place.find?.(id) : undefined
  const base = id ? (withId(place.root, id) ?? shared) : place.root
  const steps = fragment.split('/').map(step => decodeURIComponent(step).replaceAll('~1', '/').replaceAll('~0', '~'))
  const target = steps[0]
    ? withId(base, `#${fragment}`)
    : steps.slice(1).reduce((part, step) => (Object.hasOwn(Object(part), step) ? Object(part)[step] : undefined), base)
  const isNamed = steps.length === 1 || /^(?:\$defs|definitions|schemas)$/.test(steps.at(-2)!)
  const name = isNamed ? steps.at(-1) || id : undefined
  return { target, name, place: base === shared ? { ...place, root: base } : place }
}

/** Zod and TypeBox number the schemas that they need a name for. */
const asName = (id: unknown): string | undefined =>
  typeof id === 'string' && !/^(?:__schema\d+|T\d+|)$/.test(id) ? id.replace(/^.*[/#](?=.)|\.json$|#$/g, '') : undefined

/** Rewrites the keywords of older drafts and of OpenAPI 3.0 in place. */
function modernise(schema: JsonSchema): void {
  const { items, additionalItems, dependencies, type } = schema
  delete schema.additionalItems
  delete schema.dependencies
  if (Array.isArray(items)) Object.assign(schema, { prefixItems: items, items: additionalItems })
  if (listOf(schema.prefixItems).length === 0) delete schema.prefixItems
  for (const [name, needs] of Object.entries(isObject(dependencies) ? dependencies : {})) {
    const key = Array.isArray(needs) ? 'dependentRequired' : 'dependentSchemas'
    schema[key] = { ...(schema[key] as object), [name]: needs }
  }
  for (const [exclusive, bound] of Object.entries({ exclusiveMinimum: 'minimum', exclusiveMaximum: 'maximum' })) {
    if (schema[exclusive] === true) Object.assign(schema, { [exclusive]: schema[bound], [bound]: undefined })
    else if (schema[exclusive] === false) delete schema[exclusive]
  }
  if (!Array.isArray(schema.required)) delete schema.required
  if (type === 'RegExp') {
    const pattern = patternOf(new RegExp(String(schema.source), String(schema.flags)))
    Object.assign(schema, { type: 'string', pattern, source: undefined, flags: undefined })
  } else if (typeof type === 'string' && !JSON_TYPE.test(type))
    Object.assign(schema, { type: undefined }, OTHER_TYPES[type])
  if ('pattern' in schema) schema.pattern = patternOf(schema.pattern)
}

function withoutUndefined(schema: JsonSchema): JsonSchema {
  const copy = { ...schema }
  for (const [key, value] of Object.entries(copy)) if (value === undefined) delete copy[key]
  return copy
}

class Reader implements Reading {
  readonly direction: Reading['direction']
  readonly from: string | undefined
  #depth = 0
  #parts = 0

  constructor(
    private readonly settings: ReadOptions,
    readonly options: ValidatorOptions = {},
    private readonly progress = new Map<object, Progress>(),
  ) {
    this.direction = settings.direction ?? 'input'
    this.from = settings.from
  }

  readonly read = (given: unknown): JsonSchema => this.#read(given, { root: given })

  once(key: object, name: string | undefined, build: () => JsonSchema): JsonSchema {
    let known = this.progress.get(key)
    if (known?.state === 'open') known.state = 'referred'
    if (!known) {
      if (this.#depth > DEEPEST || this.#parts++ > MOST_PARTS) return {}
      this.progress.set(key, (known = { definition: { name, schema: {} }, state: name ? 'referred' : 'open' }))
      // Each definition is met once, so a long chain of them is no sign of a runaway.
      const depth = this.#depth
      this.#depth = name ? depth : depth + 1
      try {
        known.definition.schema = withoutUndefined(build())
      } finally {
        this.#depth = depth
        if (known.state === 'open') known.state = 'inline'
      }
    }
    return known.state === 'referred' ? referenceTo(known.definition) : { ...known.definition.schema }
  }

  #read(given: unknown, place: Place, name?: string): JsonSchema {
    if (Object(given) !== given || Array.isArray(given)) return given === false ? { not: {} } : {}
    const node = given as JsonSchema
    const library = libraryOf(node)
    if (library) {
      return this.once(node, name ?? library.nameOf?.(node), () => {
        try {
          return library.convert(node, this)
        } catch (error) {
          this.settings.notice?.(`A validator cannot be read, so its schema is left open: ${messageOf(error)}`)
          return {}
        }
      })
    }
    if (typeof node === 'function') return {}
    if ('$given' in node) return this.#inContext(node as unknown as SchemaInContext)
    return this.once(node, asName(name ?? node.$id), () => this.#plain(node, place))
  }

  #inContext({ $given, $options, $document, $find, $ifValidator }: SchemaInContext): JsonSchema {
    if ($ifValidator && !isValidator($given)) return {}
    if ($document && !progressByDocument.has($document)) progressByDocument.set($document, new Map())
    const settings = $document ? { ...this.settings, fillsDefaults: false, isStated: true } : this.settings
    const reader = new Reader(settings, $options ?? this.options, $document && progressByDocument.get($document))
    return reader.#read($given, { root: $document ?? $given, find: $find })
  }

  /** Whether a property that is listed as required must be sent. Of a validator's, the validator decides. */
  #isNeeded(property: (JsonSchema & Partial<SchemaInContext>) | undefined): boolean {
    if (property?.$ifValidator && !libraryOf(property.$given)?.isOptional)
      return fieldsOf(this.read(property)).some(({ optional }) => !optional)
    if (libraryOf(property) || property?.$ifValidator || property?.contentSchema)
      return !takesNothing(property!.contentSchema ?? property)
    return !this.settings.fillsDefaults || property?.default === undefined
  }

  #plain(node: JsonSchema, place: Place): JsonSchema {
    const kept = Object.entries(node).filter(
      ([key, value]) => !ONLY_FOR_REFERENCES.test(key) && typeof value !== 'function',
    )
    const { nullable, ...written } = Object.fromEntries(kept)
    modernise(written)
    if (written.required) {
      const required = listOf<string>(written.required).filter(name => this.#isNeeded(Object(written.properties)[name]))
      written.required = required.length > 0 ? required : undefined
    }
    let schema = mapChildren(written, child => this.#read(child, place))
    if (!this.settings.isStated && Object.keys(schema).join() === 'allOf') schema = allOf(listOf(schema.allOf))
    if (typeof node.$ref === 'string') {
      const found = lookUp(node.$ref, place)
      const target = found.target ? this.#read(found.target, found.place, found.name) : { title: found.name }
      schema = { ...target, ...withoutUndefined(schema) }
    }
    if (nullable !== true) return schema
    const { description, ...rest } = schema
    // Beside `allOf`, OpenAPI 3.0 needs a type for `nullable` to act on.
    return { ...orNull(withoutUndefined(rest)), description }
  }
}

export const readSchema = (given: unknown, options: ReadOptions = {}): JsonSchema => new Reader(options).read(given)

/** Whether a validator is content with no value at all. */
export function takesNothing(given: unknown): boolean {
  const validator = isObject(given) && '$given' in given ? given.$given : given
  return !!libraryOf(validator)?.isOptional?.(validator as object)
}
