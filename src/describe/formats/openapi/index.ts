import type { OpenApiDocument } from '../../../model/operation-schema.ts'
import { unlessEmpty } from '../../document.ts'
import { PLACEHOLDER } from '../../entries/paths.ts'
import { packageAround } from '../../settings/assets.ts'
import { OPERATION, type Document, type Endpoint, type Method } from '../../types.ts'
import type { Writing } from '../index.ts'
import { toTemplate, verbsOf } from '../operations.ts'
import { plainText } from '../wording.ts'
import { Components } from './components.ts'
import { descriptionOf, OperationWriter, type Part } from './operation.ts'
import { Security } from './security.ts'
import { anyVariant, type Variant } from './variants.ts'

export { write } from '../json.ts'

const OPENAPI_METHODS = /^(?:get|put|post|delete|options|head|patch|trace)$/

/** What a path is about: its first segment that is no prefix, version or placeholder. */
const subjectOf = (path: string): string | undefined =>
  path.split('/').find(segment => /^[^{}]+$/.test(segment) && !/^(?:api|v\d[\d.]*)$/i.test(segment))

/** Linters refuse a closing slash, and a path that says no more than the one without it need not be listed. */
function isTwin({ path, methods }: Endpoint, plain: Endpoint | undefined): boolean {
  const textOf = (list: Method[]): string =>
    JSON.stringify(
      list.map(method => [method.name, method.doc, method.params, method.returns, method[OPERATION]?.refusal]),
    )
  return path.endsWith('/') && !!plain && textOf(methods) === textOf(plain.methods)
}

/** Two routes may have been given one id, which a document must not have twice. */
function makeIdsUnique(operations: Part[]): void {
  const taken = new Set<string>()
  for (const operation of operations.filter(({ operationId }) => operationId)) {
    const wanted = operation.operationId
    for (let count = 2; taken.has(operation.operationId); count++) operation.operationId = `${wanted}--${count}`
    taken.add(operation.operationId)
  }
}

function tagsOf(operations: Part[], documents: OpenApiDocument[]): Part[] | undefined {
  const used = new Set(operations.flatMap(({ tags }): string[] => tags ?? []))
  const stated = new Map(
    documents.flatMap(({ tags }): Part[] => (Array.isArray(tags) ? tags : [])).map(tag => [tag?.name, tag]),
  )
  return unlessEmpty(
    [...new Set([...stated.keys(), ...used])].filter(Boolean).map(name => stated.get(name) ?? { name }),
  )
}

export function prepare({ application }: Document, { options, from, host, isWhole }: Writing): Part {
  const methods = application.endpoints.flatMap(endpoint => endpoint.methods)
  const documents = [...new Set(methods.flatMap(method => method[OPERATION]?.stated?.document ?? []))]
  const [components, security] = [new Components(), new Security(documents)]
  const items = new Map<
    string,
    { template: string; item: Part; variants: Map<string, (Variant & { method: Method })[]> }
  >()
  const unlisted: string[] = []
  const byPath = new Map(application.endpoints.map(endpoint => [endpoint.path, endpoint]))
  for (const endpoint of application.endpoints) {
    const { path } = endpoint
    if (endpoint.dynamic || !path.startsWith('/') || /[{}]/.test(path.replace(PLACEHOLDER, ''))) {
      unlisted.push(path)
      continue
    }
    if (isTwin(endpoint, byPath.get(path.slice(0, -1)))) continue
    // Paths that differ only in the names of their placeholders are one path to OpenAPI.
    const shape = path.replace(PLACEHOLDER, '{}')
    const item = { summary: plainText(endpoint.summary ?? '') || undefined, description: descriptionOf(endpoint) }
    if (!items.has(shape)) items.set(shape, { template: toTemplate(path), item, variants: new Map() })
    const { template, variants } = items.get(shape)!
    for (const method of endpoint.methods.toSorted((a, b) => Number(a.name === '*') - Number(b.name === '*'))) {
      for (const verb of verbsOf(method, options).map(name => name.toLowerCase())) {
        const earlier = variants.get(verb) ?? []
        const isShadowed = earlier.some(
          ({ method: other }) => `${other.predicates}` === `${method.predicates}` || other.name !== method.name,
        )
        if (!OPENAPI_METHODS.test(verb)) unlisted.push(`${verb.toUpperCase()} ${path}`)
        else if (!isShadowed) {
          const operation = new OperationWriter(method, { verb, path, template }, components).write(security)
          const subject = subjectOf(path)
          operation.tags ??= subject === undefined ? undefined : [subject]
          variants.set(verb, [...earlier, { method, operation, selectors: method[OPERATION]?.selectors ?? {} }])
        }
      }
    }
  }
  if (unlisted.length > 0)
    host.notice(`OpenAPI cannot express ${unlisted.length} of the endpoints, such as ${unlisted[0]}. See x-unlisted.`)

  const operations: Part[] = []
  for (const { item, variants } of items.values())
    for (const [verb, list] of variants) operations.push((item[verb] = anyVariant(list)))
  makeIdsUnique(operations)
  // A document of part of the app must not give away the schemas of the rest.
  const schemas = components.finish(isWhole ? documents : [])
  const securitySchemes = security.schemes.size > 0 ? Object.fromEntries(security.schemes) : undefined
  const own = documents.find(({ info }) => info?.title) ?? {}
  const { examples, links, callbacks } = own.components ?? {}
  // The paths here are whole, where the app's own may leave their start to its servers.
  const servers = unlessEmpty<Part>(own.servers?.filter(({ url }: Part) => /^\w+:\/\/[^/]+\/?$/.test(url)))
  return {
    openapi: '3.1.0',
    info: {
      ...own.info,
      description: own.info?.description || undefined,
      title: options.title ?? own.info?.title ?? application.title,
      version: options.version ?? String(own.info?.version ?? packageAround(from)?.version ?? '0.0.0'),
    },
    servers: application.url ? [{ url: application.url }] : (servers ?? [{ url: '/' }]),
    security: own.security ?? [],
    tags: tagsOf(operations, isWhole ? documents : []),
    externalDocs: own.externalDocs,
    paths: Object.fromEntries([...items.values()].map(({ template, item }) => [template, item])),
    webhooks: isWhole ? own.webhooks : undefined,
    components:
      schemas || securitySchemes || examples ? { schemas, securitySchemes, examples, links, callbacks } : undefined,
    ...Object.fromEntries(Object.entries(own).filter(([key]) => key.startsWith('x-'))),
    'x-unlisted': unlessEmpty(unlisted),
    'x-generator': application.generator,
  }
}
