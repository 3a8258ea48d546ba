// The named schemas of an OpenAPI document, and the references to them.
import type { OpenApiDocument } from '../../../model/operation-schema.ts'
import { linkedAgain } from '../../entries/json-schema.ts'
import {
  definitionsIn,
  referenceTo,
  selfContained,
  targetOf,
  withReferences,
  type Definition,
} from '../../schemas/linked.ts'
import { readSchema } from '../../schemas/read.ts'
import type { JsonSchema } from '../../types.ts'

export class Components {
  /** Each schema that the document has been given, and what it is to hold once the names are settled. */
  readonly #slots: [slot: JsonSchema, linked: JsonSchema][] = []

  /** Stands for a schema in the document, and is empty until `finish`. */
  add(schema: JsonSchema): JsonSchema {
    const slot = {}
    this.#slots.push([slot, linkedAgain(schema)])
    return slot
  }

  /** Fills in every schema. Those of `documents` are all kept, used or not, under the names that they have there. */
  finish(documents: OpenApiDocument[]): Record<string, JsonSchema> | undefined {
    const stated = documents.flatMap($document => {
      const [pointer, schemas] = $document.definitions
        ? ['definitions', $document.definitions]
        : ['components/schemas', $document.components?.schemas]
      return Object.keys(schemas ?? {}).map(name =>
        readSchema({
          $given: { $ref: `#/${pointer}/${encodeURIComponent(name.replaceAll('~', '~0').replaceAll('/', '~1'))}` },
          $document,
        }),
      )
    })
    const used = definitionsIn(this.#slots.map(([, linked]) => linked))
    const extendedNames = new Set(used.flatMap(({ name, isExtended }) => (isExtended ? [name] : [])))
    const unused = stated.filter(schema => !extendedNames.has(targetOf(schema)?.name))
    const all = new Set([
      ...definitionsIn(unused),
      ...used.toSorted((a, b) => Number(!!a.isExtended) - Number(!!b.isExtended)),
    ])

    const names = new Map<Definition, string>()
    const taken = new Map<string, Definition>()
    const texts = new Map<Definition, string>()
    const textOf = (each: Definition): string =>
      texts.get(each) ?? texts.set(each, JSON.stringify(selfContained(referenceTo(each)))).get(each)!
    for (const definition of all) {
      const wanted = (definition.name ?? 'Recursive').replace(/[^\w.-]+/g, '_')
      let name = wanted
      for (let count = 1; taken.has(name) && textOf(taken.get(name)!) !== textOf(definition); count++)
        name = definition.isExtended ? `${wanted}Input${count > 1 ? count : ''}` : `${wanted}${count + 1}`
      names.set(definition, name)
      if (!taken.has(name)) taken.set(name, definition)
    }
    const plain = (schema: JsonSchema): JsonSchema =>
      withReferences(schema, target => `#/components/schemas/${names.get(target)}`)
    for (const [slot, linked] of this.#slots) Object.assign(slot, plain(linked))
    return taken.size > 0
      ? Object.fromEntries([...taken].map(([name, { schema }]) => [name, plain(schema)]))
      : undefined
  }
}
