import { encodeSegment } from '../../../http/encode.ts'
import { decodePath, restoreSlashes } from '../../../http/path.ts'
import { provides, type Kind } from '../markers.ts'
import { isPromise, type MaybePromise } from '../maybe.ts'

/** What the framework reads of a resource. None of it is required, and a `Map` needs no `getChild`. */
export interface Resource {
  __parent__?: unknown
  __name__?: string | null | undefined
  /** `undefined` or `null` when there is no such child. */
  getChild?(name: string): unknown
}

const DEEPEST = 100_000
const exists = (value: unknown): boolean => value !== undefined && value !== null

/** A resource and its ancestors, up to the root. */
export function lineage(resource: unknown): any[] {
  const line = []
  for (let each = resource; exists(each); each = (each as Resource).__parent__) {
    if (line.push(each) > DEEPEST)
      throw new TypeError('A resource is its own ancestor: its __parent__ links form a loop.')
  }
  return line
}

export function findRoot(resource: unknown): any {
  return lineage(resource).at(-1)
}

export function inside(resource: unknown, ancestor: unknown): boolean {
  return lineage(resource).includes(ancestor)
}

/** The nearest of a resource and its ancestors that is of this class or marker. */
export function findInterface<T>(resource: unknown, kind: Kind<T>): T | undefined {
  return lineage(resource).find(each => provides(each, kind))
}

/** The names from the root down, beginning with `''` for the root. */
export function resourcePathTuple(resource: unknown, ...elements: string[]): string[] {
  const names = lineage(resource)
    .reverse()
    .slice(1)
    .map((each: Resource) => String(each.__name__ ?? ''))
  return ['', ...names, ...elements]
}

/** The percent-encoded path from the root, which `findResource` takes. */
export function resourcePath(resource: unknown, ...elements: string[]): string {
  return (
    resourcePathTuple(resource, ...elements)
      .map(encodeSegment)
      .join('/') || '/'
  )
}

/** Never a property: only what a resource offers as its children. */
export function childOf(resource: unknown, name: string): unknown {
  if (typeof (resource as Resource | null | undefined)?.getChild === 'function')
    return (resource as Resource).getChild!(name)
  return resource instanceof Map ? resource.get(name) : undefined
}

/** The resource at a path, or `undefined`. A path that starts with `/`, or a list with `''`, starts at the root. */
export async function findResource(start: unknown, path: string | readonly string[]): Promise<any> {
  const names =
    typeof path === 'string'
      ? decodePath(path.replace(/[^\0-\x7f]+/gu, encodeURI))
          .split('/')
          .map(restoreSlashes)
      : path
  let resource = names[0] === '' && path !== '' ? findRoot(start) : start
  for (const name of names) {
    if (name === '..') resource = (resource as Resource).__parent__ ?? resource
    else if (name !== '' && name !== '.') resource = await childOf(resource, name)
    if (!exists(resource)) return undefined
  }
  return resource
}

/** Goes down as far as the names lead, and says how many it used. */
export function descend(
  start: unknown,
  names: readonly string[],
  from = 0,
): MaybePromise<[resource: unknown, used: number]> {
  let resource = start
  for (let used = from; used < names.length; used++) {
    const child = names[used]!.startsWith('@@') ? undefined : childOf(resource, names[used]!)
    if (isPromise(child)) {
      return Promise.resolve(child).then(found => (exists(found) ? descend(found, names, used + 1) : [resource, used]))
    }
    if (!exists(child)) return [resource, used]
    resource = child
  }
  return [resource, names.length]
}
