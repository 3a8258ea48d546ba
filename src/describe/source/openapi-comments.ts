// The YAML that swagger-jsdoc reads from `@openapi` and `@swagger` comments. It names its own paths, so it may stand anywhere.
import { isAbsolute } from 'node:path'
import { messageOf, shortPath } from '../../base/index.ts'
import type { RouteSchema } from '../../model/index.ts'
import { schemaOfOperation } from '../../model/operation-schema.ts'
import { isObject } from '../entries/json-schema.ts'
import { pathKey, placeholdersOf } from '../entries/paths.ts'
import { readText } from './read-text.ts'

type Json = Record<string, any>
export type SchemaFinder = (method: string, path: string) => RouteSchema | undefined

const BLOCK = /^[ \t]*(?:\/\*)?\*[ \t]*@(?:openapi|swagger)[ \t]*\n((?:[ \t]*\*(?!\/| ?@).*\n)+)/gm
/** The comments may leave this much of a path to the server's address. */
const PREFIX = /^(?:\/api)?(?:\/v\d+)?(?=\/|$)/

function merge(into: Json, from: Json): void {
  for (const [key, value] of Object.entries(from)) {
    if (Object.hasOwn(into, key) && isObject(into[key]) && isObject(value)) merge(into[key], value)
    else if (key !== '__proto__') into[key] = value
  }
}

function sourceOf(file: string): string {
  try {
    return isAbsolute(file) ? readText(file) : ''
  } catch {
    // Whoever reads its other comments has said so.
    return ''
  }
}

/** Reads the blocks of these files as one document. Gives nothing where there is none. */
export async function openApiComments(
  files: Set<string>,
  notice: (message: string) => void,
): Promise<SchemaFinder | undefined> {
  const document: Json = {}
  for (const file of files) {
    const source = sourceOf(file)
    for (const { 1: yaml, index } of /@(?:openapi|swagger)/.test(source) ? source.matchAll(BLOCK) : []) {
      const { parse } = await import('yaml')
      try {
        const block = parse(yaml!.replace(/^[ \t]*\*/gm, ''), { logLevel: 'error' })
        if (isObject(block)) merge(document, block)
      } catch (error) {
        const place = `${shortPath(file)}:${source.slice(0, index).split('\n').length}`
        notice(`${place}: This comment's YAML is left out: ${messageOf(error).split(' at line')[0]}. Correct it.`)
      }
    }
  }
  const paths = Object.entries<Json>({ ...document, ...document.paths }).filter(([path]) => path.startsWith('/'))
  if (paths.length === 0) return undefined
  const items = new Map(paths.map(([path, item]) => [pathKey(path), { item, names: placeholdersOf(path) }]))
  return (method, path) => {
    const { item, names = [] } = items.get(pathKey(path)) ?? items.get(pathKey(path.replace(PREFIX, '') || '/')) ?? {}
    const operation = item?.[method.toLowerCase()]
    if (!isObject(operation)) return undefined
    const schema = schemaOfOperation(operation, document, item)
    // The route may give its placeholders other names.
    const params = schema.params as Json
    const renamed = placeholdersOf(path).map((name, at) => [name, params.properties[names[at] ?? name] ?? {}])
    return { ...schema, params: { ...params, properties: Object.fromEntries(renamed) } }
  }
}
