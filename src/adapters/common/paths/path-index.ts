import type { Scope } from './scope.ts'
import type { WholePath } from './whole-path.ts'

export interface Indexed<Entry> {
  entry: Entry
  order: number
}

interface Placed {
  path: WholePath
  scope?: Scope
  confined?: boolean | undefined
}

interface Branch<Entry> {
  entries: Indexed<Entry>[]
  children?: Map<string, Branch<Entry>>
}

const ANY = '\0'

/** The whole segments that a path starts with; one that holds a parameter is `ANY`. */
function leadingSegments({ parts, exact }: WholePath): string[] {
  const end = parts.findIndex(part => part.kind !== 'text' && (part.kind !== 'param' || part.regex !== undefined))
  const text = parts.slice(0, end < 0 ? undefined : end).map(part => (part.kind === 'text' ? part.text : ANY))
  const segments = text.join('').toLowerCase().split('/').slice(1)
  if (end >= 0 || !exact) segments.pop()
  if (segments.includes('')) segments.length = segments.indexOf('')
  return segments.map(segment => (segment.includes(ANY) ? ANY : segment))
}

function branchIn<Key, Entry>(branches: Map<Key, Branch<Entry>>, key: Key): Branch<Entry> {
  let branch = branches.get(key)
  if (!branch) branches.set(key, (branch = { entries: [] }))
  return branch
}

/** Layers or routes by how their paths start, so that a path is not tried against every one of a large app. */
export class PathIndex<Entry extends Placed> {
  readonly #roots = new Map<Scope | undefined, Branch<Entry>>()
  #hasPaths = false

  /** Whether no entry has a path, so that every path finds the same ones. */
  get isFlat(): boolean {
    return !this.#hasPaths
  }

  add(entry: Entry, order: number): void {
    let branch = branchIn(this.#roots, entry.confined ? entry.scope : undefined)
    const segments = leadingSegments(entry.path)
    this.#hasPaths ||= segments.length > 0
    for (const segment of segments) branch = branchIn((branch.children ??= new Map()), segment)
    branch.entries.push({ entry, order })
  }

  /** In order, the entries that might take `path`, also those that are confined to `scope`. */
  near(path: string, scope?: Scope): Indexed<Entry>[] {
    const segments = path.toLowerCase().split('/')
    const found: Indexed<Entry>[] = []
    const visit = (branch: Branch<Entry> | undefined, depth: number): void => {
      for (const each of branch?.entries ?? []) found.push(each)
      if (!branch?.children || depth >= segments.length) return
      visit(branch.children.get(segments[depth]!), depth + 1)
      visit(branch.children.get(ANY), depth + 1)
    }
    visit(this.#roots.get(undefined), 1)
    if (scope) visit(this.#roots.get(scope), 1)
    return found.sort((a, b) => a.order - b.order)
  }
}

/** A dot may end a mount's path, and an escape or an empty segment is for the real matcher to judge. */
const IS_PLAIN = /^(?:\/[\w~-]+)+\/?$/

/** Gives those of `entries` that are worth asking the real matcher about a path. `p check` asks about thousands. */
export function narrower<Entry extends Placed>(entries: Entry[]): (path: string) => Entry[] {
  const index = new PathIndex<Entry>()
  let asked = 0
  return path => {
    if (++asked === 2) entries.forEach((entry, order) => index.add(entry, order))
    return asked > 1 && IS_PLAIN.test(path) ? index.near(path).map(({ entry }) => entry) : entries
  }
}
