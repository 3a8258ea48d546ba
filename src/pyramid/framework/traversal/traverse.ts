import type { HttpRequest } from '../../../http/index.ts'
import { decodePath, splitPath } from '../../../http/path.ts'
import { after, isPromise, type MaybePromise } from '../maybe.ts'
import { generatePath } from '../routing/generate.ts'
import type { Route } from '../routing/route.ts'
import { descend } from './resources.ts'

export type RootFactory = (request: HttpRequest) => unknown

export interface Traversal {
  context: unknown
  viewName?: string
  subpath?: string[]
  traversed?: string[]
}

/** Finds the context beneath a root, in place of the walk through `getChild`. */
export type Traverser = (root: any, request: HttpRequest) => MaybePromise<Traversal>

/** The root of an app that has no resources. */
export class DefaultRoot {
  __parent__ = null
  __name__ = null
}

export const defaultRootFactory: RootFactory = () => new DefaultRoot()

const segmentsOf = (value: unknown): string[] =>
  Array.isArray(value) ? value : typeof value === 'string' ? splitPath(value) : []

/** Sets the request's root, context, view name and subpath. */
export function findContext(request: HttpRequest): MaybePromise<void> {
  const route = request.matchedRoute as Route | null
  if (route?.traverse) {
    request.matchdict.traverse = splitPath(decodePath(generatePath(route.traverse, request.matchdict, 'traverse')))
  }
  const root = (route?.factory ?? request.registry.internals.hooks.rootFactory)(request)
  return isPromise(root) ? after(root, made => traverseFrom(made, request)) : traverseFrom(root, request)
}

function traverseFrom(root: unknown, request: HttpRequest): MaybePromise<void> {
  request.root = request.context = root
  const traverser = request.registry.internals.hooks.traversers.find(root)
  if (traverser) return after(traverser(root, request), found => adopt(request, found))

  const { matchedRoute, matchdict } = request
  if (matchdict.subpath !== undefined) request.subpath = segmentsOf(matchdict.subpath)
  if (matchedRoute && matchdict.traverse === undefined) return
  const names = matchedRoute ? segmentsOf(matchdict.traverse) : splitPath(decodePath(request.encodedPath))
  return after(descend(root, names), ([context, used]) => {
    const viewName = names[used]?.replace(/^@@/, '')
    const subpath = viewName === undefined ? request.subpath : names.slice(used + 1)
    adopt(request, { context, viewName, subpath, traversed: names.slice(0, used) })
  })
}

function adopt(request: HttpRequest, { context, viewName = '', subpath = [], traversed = [] }: Traversal): void {
  request.context = context
  request.viewName = viewName
  request.subpath = subpath
  request.traversed = traversed
}
