// OpenAPI has one operation for a path and method, where an app may have a route for each version or host.
import type { Part } from './operation.ts'

export interface Variant {
  operation: Part
  /** The headers that choose it. */
  selectors: Record<string, string>
}

function eitherContent(parts: (Part | undefined)[]): Part | undefined {
  const content: Record<string, Part[]> = {}
  for (const [type, media] of parts.flatMap(part => Object.entries<Part>(part?.content ?? {})))
    (content[type] ??= []).push(media)
  const types = Object.entries(content).map(([type, all]) => [
    type,
    all.length === 1 ? all[0] : { schema: { anyOf: all.map(({ schema }) => schema) } },
  ])
  return types.length > 0 ? Object.fromEntries(types) : undefined
}

function eitherParameters(variants: Variant[]): Part[] {
  const lists = variants.map(({ operation, selectors }): Part[] => {
    const own: Part[] = operation.parameters ?? []
    const headers = Object.entries(selectors).filter(
      ([name]) =>
        !/^(?:host|accept|content-type)$/.test(name) &&
        !own.some(each => each.in === 'header' && each.name.toLowerCase() === name),
    )
    return [
      ...own,
      ...headers.map(([name, value]) => ({
        name,
        in: 'header',
        required: true,
        schema: { type: 'string', examples: [value] },
      })),
    ]
  })
  const keyOf = (parameter: Part): string => `${parameter.in} ${parameter.name}`
  return [...new Set(lists.flat().map(keyOf))].map(key => {
    const found = lists.map(list => list.find(parameter => keyOf(parameter) === key))
    const [first, ...others] = found.filter(each => each !== undefined)
    const schema =
      others.length > 0 && first!.schema && first!.in !== 'path'
        ? { anyOf: [first!, ...others].map(each => each.schema ?? {}) }
        : first!.schema
    return { ...first, schema, required: found.every(each => each?.required) }
  })
}

/** An operation that takes and gives what any of the variants does, and lists them all under `x-variants`. */
export function anyVariant(variants: Variant[]): Part {
  const operations = variants.map(({ operation }) => operation)
  if (operations.length === 1) return operations[0]!
  const bodies = operations.map(({ requestBody }) => requestBody)
  const statuses = new Set(operations.flatMap(({ responses }) => Object.keys(responses)))
  const responses = [...statuses].map(status => {
    const all = operations.flatMap(operation => operation.responses[status] ?? [])
    return [status, { ...all[0], content: eitherContent(all) }]
  })
  const parameters = eitherParameters(variants)
  return {
    ...operations[0],
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: bodies.some(Boolean)
      ? { required: bodies.every(body => body?.required), content: eitherContent(bodies) }
      : undefined,
    responses: Object.fromEntries(responses),
    'x-variants': operations,
  }
}
