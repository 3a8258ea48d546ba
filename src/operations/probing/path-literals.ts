// The paths that a guard may exempt are written somewhere: in its code, or in what it was made with.
import { isUsersFile } from '../../base/index.ts'
import { isFile, isInstalled, loadedFiles, readSource } from '../../load/index.ts'
import type { Step } from '../../model/index.ts'
import { closedOverAll, definitionSite } from '../../process/inspector.ts'
import { freeVariablesOf, literalsOf, namesIn } from '../../source/index.ts'

type Literal = string | RegExp

const READS_PATH = /^(?:path|url|originalUrl|baseUrl|pathname|params?|routePath|routerPath|matchdict|subpath)$/
const DEEPEST = 4
const MOST_VALUES = 400

const known = new WeakMap<object, Literal[]>()

/** The texts, patterns and functions that a function uses, and that those use in turn. */
function explore(start: object): { literals: Set<Literal>; readsPath: boolean } {
  const literals = new Set<Literal>()
  const seen = new Set<unknown>()
  let readsPath = false
  let level: unknown[] = [start]
  for (let depth = 0; depth <= DEEPEST && level.length > 0; depth++) {
    level = level.flatMap(value => {
      if (typeof value === 'string' || value instanceof RegExp) literals.add(value)
      if (Object(value) !== value || value instanceof RegExp || seen.has(value) || seen.size > MOST_VALUES) return []
      seen.add(value)
      if (typeof value !== 'function') return membersOf(value as object, value === start)
      const names = namesIn(value)
      readsPath ||= [...names].some(name => READS_PATH.test(name))
      const free = freeVariablesOf(value)
      const closure = depth < DEEPEST - 1 ? [...closedOverAll(value, name => free.has(name)).values()] : []
      // What a library spells out is its own business; what it was given is in its closure.
      return [...(isUsers(value) ? literalsOf(value) : []), ...closure.filter(held => !isFramework(held))]
    })
  }
  return { literals, readsPath }
}

const isUsers = (code: object): boolean => typeof code !== 'function' || isUsersFile(definitionSite(code)?.file)

/** An app, a router or a whole library leads everywhere. */
const isFramework = (value: unknown): boolean => typeof value === 'function' && Object.keys(value).length > 5

/** Of plain data, and of a guard that is an instance: its fields and its methods. Getters are not run. */
function membersOf(value: object, isGuard: boolean): unknown[] {
  if (Array.isArray(value) || value instanceof Set) return [...(value as Iterable<unknown>)]
  if (value instanceof Map) return [...value].flat()
  const prototype: object | null = Object.getPrototypeOf(value)
  if (!isGuard && prototype !== null && prototype !== Object.prototype) return []
  return [value, ...(isGuard && prototype && prototype !== Object.prototype ? [prototype] : [])].flatMap(holder =>
    Object.entries(Object.getOwnPropertyDescriptors(holder)).flatMap(([name, member]) => [
      ...(name.startsWith('/') ? [name] : []),
      ...(name === 'constructor' ? [] : [member.value as unknown]),
    ]),
  )
}

/** None for a layer whose code never looks at the path, or for a library's that let the request by. */
export function pathLiteralsOf({ code }: Step, hasRefused: boolean): Literal[] {
  if (!code || !(hasRefused || isUsers(code))) return []
  if (!known.has(code)) {
    const { literals, readsPath } = explore(code)
    known.set(code, readsPath ? [...literals] : [])
  }
  return known.get(code)!
}

let written: string[] | undefined

export function writtenPaths(): string[] {
  const texts = (): string[] =>
    loadedFiles().flatMap(file => (!isInstalled(file) && isFile(file) ? readSource(file) : []))
  // A pattern with a parameter is a route's own.
  const pathsIn = (text: string): string[] => text.match(/(?<=['"`])\/[\w./~@*-]{1,100}(?=['"`])/g) ?? []
  return (written ??= [...new Set(texts().flatMap(pathsIn))].map(path => path.replace(/\*+/g, '1')))
}
