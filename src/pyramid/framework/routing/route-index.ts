import { readConstraint } from './constraint.ts'
import type { Route } from './route.ts'

/** Segments with placeholders, told apart by the lengths and then the content of the text at their two ends. */
interface Shape {
  head: number
  tail: number
  children: Map<string, Branch>
}

class Branch {
  literals: Map<string, Branch> | undefined
  /** For segments with no text at either end, as most with a placeholder are. */
  any: Branch | undefined
  shapes: Shape[] | undefined
  /** Routes that end here. */
  whole: Route[] | undefined
  /** Routes that go on with something that may take any number of segments. */
  open: Route[] | undefined
}

const NONE: readonly Route[] = []
const shapeKey = (text: string, { head, tail }: Shape): string => text.slice(0, head) + text.slice(text.length - tail)

function childIn(children: Map<string, Branch>, key: string): Branch {
  if (!children.has(key)) children.set(key, new Branch())
  return children.get(key)!
}

/** Narrows the routes down to the few that a path could match. Their patterns have the last word. */
export class RouteIndex {
  /** After the slash that every pattern begins with. */
  readonly #root = new Branch()
  /** The answers for the paths that are a route's whole pattern; `null` until one is asked for. */
  readonly #exact = new Map<string, readonly Route[] | null>()

  /** Takes the routes in the order of their rank. */
  constructor(routes: Iterable<Route>) {
    for (const route of routes) this.#add(route)
  }

  /** In the order to try them. */
  candidates(path: string): readonly Route[] {
    const known = this.#exact.size === 0 ? undefined : this.#exact.get(path)
    if (known) return known
    const found = collect(this.#root, path, 1, NONE)
    if (known === null) this.#exact.set(path, found)
    return found
  }

  #add(route: Route): void {
    let branch = this.#root
    // The texts of the current segment, with a placeholder between each two.
    let texts = ['']
    for (const part of route.parts) {
      if (part.kind === 'text') {
        const [first, ...later] = part.text.slice(part === route.parts[0] ? 1 : 0).split('/')
        texts[texts.length - 1] += first!
        for (const text of later) [branch, texts] = [descend(branch, texts), [text]]
      } else if (part.kind === 'rest' || (part.regex !== undefined && readConstraint(part.regex).takesSlash)) {
        ;(branch.open ??= []).push(route)
        return
      } else texts.push('')
    }
    ;(descend(branch, texts).whole ??= []).push(route)
    const [only] = route.parts
    if (route.parts.length === 1 && only?.kind === 'text') this.#exact.set(only.text, null)
  }
}

function descend(branch: Branch, texts: string[]): Branch {
  const [head, tail] = [texts[0]!, texts.at(-1)!]
  if (texts.length === 1) return childIn((branch.literals ??= new Map()), head)
  if (head + tail === '') return (branch.any ??= new Branch())
  let shape = branch.shapes?.find(each => each.head === head.length && each.tail === tail.length)
  if (!shape) (branch.shapes ??= []).push((shape = { head: head.length, tail: tail.length, children: new Map() }))
  return childIn(shape.children, head + tail)
}

function merge(found: readonly Route[], more: readonly Route[] | undefined): readonly Route[] {
  if (more === undefined) return found
  return found.length === 0 ? more : found.concat(more).sort((a, b) => a.rank - b.rank)
}

function collect(branch: Branch, path: string, start: number, earlier: readonly Route[]): readonly Route[] {
  if (start > path.length) return merge(earlier, branch.whole)
  let found = merge(earlier, branch.open)
  const slash = path.indexOf('/', start)
  const end = slash === -1 ? path.length : slash
  if (branch.any) found = collect(branch.any, path, end + 1, found)
  if (branch.literals === undefined && branch.shapes === undefined) return found
  const segment = path.slice(start, end)
  const literal = branch.literals?.get(segment)
  if (literal) found = collect(literal, path, end + 1, found)
  if (branch.shapes === undefined) return found
  for (const shape of branch.shapes) {
    const child = segment.length >= shape.head + shape.tail && shape.children.get(shapeKey(segment, shape))
    if (child) found = collect(child, path, end + 1, found)
  }
  return found
}
