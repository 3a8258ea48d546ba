import { posix } from 'node:path'
import type { Entry } from '../types.ts'
import { pathKey } from './paths.ts'

const ROLE = /:doc\.(link|copy|import):`([^`]+)`/g
const TARGET = /^(?:([A-Z]+|\*)(?::\s*|\s+)(?=[/.]))?([^\s|]+)\s*\|?\s*([^]*)$/

/** Lets `` :doc.link:`GET:..` `` stand for `{@link GET:..}`. */
export const rolesAsTags = (text: string): string => (text.includes(':doc.') ? text.replace(ROLE, '{@$1 $2}') : text)

export interface Reference {
  method: string | undefined
  /** A whole path, the name of a route or a handler, or a URL. */
  target: string
  label: string
  /** The path of the endpoint that it is written on. */
  from: string
}

/** Reads `DELETE:.. label`, `GET /books|label` and the like. A path that starts with a dot starts from `from`. */
export function parseReference(text: string, from: string): Reference {
  const [, method, target = '', label = ''] = TARGET.exec(text.trim()) ?? []
  return { method, target: target.startsWith('.') ? posix.resolve('/', from, target) : target, label, from }
}

/** Finds the entry that a reference names. Builds its index on first use. */
export function entryFinder(entries: Entry[]): (reference: Reference) => Entry | undefined {
  let index: Map<string, Entry[]> | undefined
  function build(): Map<string, Entry[]> {
    const built = new Map<string, Entry[]>()
    for (const entry of entries) {
      for (const key of new Set([pathKey(entry.path), entry.route.pattern, entry.route.name, entry.route.view])) {
        if (key !== null && !built.get(key)?.push(entry)) built.set(key, [entry])
      }
    }
    return built
  }
  return ({ method, target, from }) => {
    index ??= build()
    // A comment need not know under which prefix its router or app is mounted.
    const prefixes = target.startsWith('/') ? Array.from(from.matchAll(/\//g), slash => from.slice(0, slash.index)) : []
    const keys = [target, pathKey(target), ...prefixes.map(prefix => pathKey(prefix + target))]
    const found = keys.map(key => index!.get(key)).find(Boolean) ?? []
    if (method === undefined) return found[0]
    return found.find(entry => entry.method === method) ?? found.find(entry => entry.method === '*')
  }
}
