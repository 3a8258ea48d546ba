import { partOf } from '../../../model/operation-schema.ts'
import { unlessEmpty } from '../../document.ts'
import { placeholdersOf } from '../../entries/paths.ts'
import { phraseOf } from '../../entries/status.ts'
import { hasTag } from '../../entries/tags.ts'
import { schemaOfType } from '../../schemas/jsdoc-type.ts'
import { isObject } from '../../schemas/linked.ts'
import { readSchema } from '../../schemas/read.ts'
import { writtenOut } from '../../entries/json-schema.ts'
import {
  OPERATION,
  type JsonSchema,
  type Method,
  type OperationFacts,
  type Outcome,
  type Param,
  type Tagged,
  type Text,
} from '../../types.ts'
import { exampleBlocks, proseOf, type Block } from '../markup/blocks.ts'
import { writeMarkdown } from '../markup/markdown.ts'
import { schemaOfBody, schemaOfParam } from '../type-schema.ts'
import { plainText } from '../wording.ts'
import type { Components } from './components.ts'
import type { Security } from './security.ts'

export type Part = Record<string, any>

export interface Place {
  verb: string
  path: string
  /** The path as the document has it, where its placeholders may have other names. */
  template: string
}

/** What a stated part has that we write ourselves, or that only Swagger 2 has. */
const WRITTEN_HERE = /^(?:\$ref|schema|content|parameters|requestBody|responses|consumes|produces|schemes|deprecated)$/
const OF_PARAMETER = /^(?:style|explode|allowEmptyValue|allowReserved|examples?|x-.*)$/

/** Tools render descriptions as Markdown, raw HTML included, so they are escaped as the `md` format is. */
export function descriptionOf(text: Text, more: Block[] = []): string | undefined {
  // Our ids mean nothing in another tool's page.
  return writeMarkdown([...proseOf(text), ...more]).replace(/\[((?:\\.|[^[\]\\])+)\]\(#[^)\s]*\)/g, '$1') || undefined
}

const marksOf = (part: Tagged): Part => ({
  deprecated: hasTag(part, 'deprecated') || undefined,
  'x-classes': unlessEmpty(part.classes),
})

const pick = (part: Part | undefined, isKept: (key: string) => boolean): Part =>
  Object.fromEntries(Object.entries(part ?? {}).filter(([key]) => isKept(key)))

const restOf = (part: Part | undefined): Part => pick(part, key => !WRITTEN_HERE.test(key))

/** The app's own words as it wrote them, unless a comment or a filter has changed them. */
const wordsOf = (part: Text, stated: Part | undefined): string | undefined =>
  part.doc && part.doc === stated?.description ? part.doc : descriptionOf(part)

/** One method as an operation. What the app's own document has beyond what an entry holds is carried over. */
export class OperationWriter {
  readonly #facts: OperationFacts
  readonly #stated: Part

  constructor(
    private readonly method: Method,
    private readonly place: Place,
    private readonly components: Components,
  ) {
    this.#facts = method[OPERATION] ?? {}
    this.#stated = this.#facts.stated?.operation ?? {}
  }

  write(security: Security): Part {
    const { method, place } = this
    const { operationId, summary, description } = this.#stated
    const examples = (method.examples ?? []).flatMap(exampleBlocks)
    const isAsStated =
      examples.length === 0 && method.doc === [summary, description].filter(Boolean).join('\n\n').trim()
    const id = operationId ?? method.id
    return {
      ...restOf(this.#stated),
      operationId: id && (method.name === '*' ? `${id}.${place.verb}` : id),
      summary:
        (summary && method.doc?.includes(summary) ? summary : plainText(method.summary ?? '')) ||
        `${place.verb.toUpperCase()} ${place.template}`,
      description: (isAsStated && description) || descriptionOf(method, examples),
      tags: method.groups && [...new Set(method.groups)],
      parameters: unlessEmpty(this.#parameters()),
      requestBody: this.#requestBody(),
      responses: this.#responses(),
      security: security.of(this.#facts),
      ...marksOf(method),
      'x-permission': method.permission,
      'x-predicates': method.predicates,
      'x-impl': method.impl,
    }
  }

  #follow(part: Part | undefined): Part | undefined {
    return part && partOf(this.#facts.stated!.document, part)
  }

  #parameter(param: Param): Part {
    const stated: Part | undefined = this.#stated.parameters?.find(
      (each: Part) => each.in === param.in && each.name === param.name,
    )
    const whole = schemaOfParam(param)
    const { description: _, ...bare } = whole
    // A named schema keeps its own description, or it would no longer be that schema.
    const schema = whole.title ? whole : Object.keys(bare).length > 0 ? bare : { type: 'string' }
    const json = isObject(schema.contentSchema) ? schema.contentSchema : undefined
    const mediaType = json ? 'application/json' : Object.keys(stated?.content ?? {})[0]
    const added = this.components.add(json ?? schema)
    return {
      name: param.name,
      in: param.in,
      description: wordsOf(param, stated),
      required: stated ? !!stated.required : !param.optional,
      ...(mediaType ? { content: { [mediaType]: { schema: added } } } : { schema: added }),
      ...(!stated && param.in === 'query' && schema.type === 'object' && { style: 'deepObject', explode: true }),
      ...pick(stated, key => OF_PARAMETER.test(key)),
      ...marksOf(param),
    }
  }

  #parameters(): Part[] {
    const { params = [] } = this.method
    const own = placeholdersOf(this.place.path)
    // Every placeholder must be declared, even one that a filter took out, and only once.
    const inPath = new Map(
      placeholdersOf(this.place.template).map((name, index) => {
        const param = params.find(found => found.in === 'path' && found.name === own[index])
        return [
          name,
          { ...(param ? this.#parameter(param) : { schema: { type: 'string' } }), name, in: 'path', required: true },
        ]
      }),
    )
    const others = params.filter(param => param.in !== 'path' && param.in !== 'body')
    return [...inPath.values(), ...others.map(param => this.#parameter(param))]
  }

  #content(schemas: [string, JsonSchema][], stated: Part | undefined): Part {
    return Object.fromEntries(
      schemas.map(([type, schema]) => [
        type,
        { ...restOf(stated?.content?.[type]), schema: this.components.add(schema) },
      ]),
    )
  }

  #requestBody(): Part | undefined {
    const { params = [], body } = this.method
    const fields = params.filter(param => param.in === 'body')
    if (!body && fields.length === 0) return undefined
    const stated = this.#follow(this.#stated.requestBody)
    const describe = (field: Param): JsonSchema => ({ description: descriptionOf(field), ...marksOf(field) })
    const media: [string, JsonSchema | undefined][] = body ? Object.entries(body) : [['application/json', undefined]]
    // The fields are those of the first media type.
    const schemas = media.map(([type, schema], index): [string, JsonSchema] => [
      type,
      index === 0 ? schemaOfBody(fields, describe, schema) : schema!,
    ])
    const required = body ? !this.#facts.isBodyOptional : fields.some(field => !field.optional)
    return { required, ...restOf(stated), content: this.#content(schemas, stated) }
  }

  #headers(stated: Part | undefined): Part | undefined {
    const $document = this.#facts.stated?.document
    const headers = Object.entries<Part>(stated?.headers ?? {}).map(([name, given]) => {
      const { schema, type, format, items, ...header } = this.#follow(given)!
      const linked = readSchema({ $given: schema ?? { type, format, items }, $document })
      return [name, header.content ? header : { ...header, schema: this.components.add(writtenOut(linked)) }]
    })
    return headers.length > 0 ? Object.fromEntries(headers) : undefined
  }

  #responses(): Part {
    const { returns = [], raises = [] } = this.method
    const responses: Part = {}
    const add = (outcome: Outcome, usualStatus: string): void => {
      const status = /^(?:[1-5](?:\d\d|XX)|default)$/.test(String(outcome.status))
        ? String(outcome.status)
        : usualStatus
      const stated = this.#follow(this.#stated.responses?.[status])
      const isData =
        usualStatus === '200' &&
        outcome.type &&
        !/^(?:http[A-Z]|Http|HTTP|Response$)/.test(outcome.type) &&
        status !== '204'
      const declared = unlessEmpty(Object.entries(outcome.content ?? {}))
      const schemas =
        declared ??
        (isData ? [['application/json', schemaOfType(outcome.type)] satisfies [string, JsonSchema]] : undefined)
      const description =
        wordsOf(outcome, stated) ?? phraseOf(status) ?? descriptionOf({ ...outcome, doc: outcome.type }) ?? 'Response'
      const earlier = responses[status]
      responses[status] = {
        ...pick(stated, key => /^(?:links|x-.*)$/.test(key)),
        description: earlier ? `${earlier.description}\n\n${description}` : description,
        headers: earlier?.headers ?? this.#headers(stated),
        content: earlier?.content ?? (schemas && this.#content(schemas, stated)),
      }
    }
    for (const outcome of returns) add(outcome, '200')
    for (const outcome of raises) add(outcome, 'default')
    const { status } = this.#facts.refusal ?? {}
    if (status) responses[status] ??= { description: 'The answer to a caller without credentials.' }
    if (returns.length === 0) responses.default ??= { description: 'Not documented.' }
    return responses
  }
}
