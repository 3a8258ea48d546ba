import type { LayerEntry } from '../order/entries.ts'
import type { Scope } from './scope.ts'
import type { WholePath } from './whole-path.ts'

export interface Indexed {
  entry: LayerEntry
  order: number
}

interface Branch {
  layers: Indexed[]
  children: Map<string, Branch>
}

const ANY = '\0'

/** The whole segments that a path starts with; one that holds a parameter is `ANY`. */
function leadingSegments({ parts, exact }: WholePath): string[] {
  const end = parts.findIndex(part => part.kind !== 'text' && (part.kind !== 'param' || part.regex !== undefined))
  const text = parts.slice(0, end < 0 ? undefined : end).map(part => (part.kind === 'text' ? part.text : ANY))
  const segments = text.join('').toLowerCase().split('/').slice(1)
  if (end >= 0 || !exact || segments.at(-1) === '') segments.pop()
  return segments.map(segment => (segment.includes(ANY) ? ANY : segment))
}

function branchIn<Key>(branches: Map<Key, Branch>, key: Key): Branch {
  let branch = branches.get(key)
  if (!branch) branches.set(key, (branch = { layers: [], children: new Map() }))
  return branch
}

/** Layers by how their paths start, so that a route is not tried against every layer of a large app. */
export class LayerIndex {
  #roots = new Map<Scope | undefined, Branch>()

  add(entry: LayerEntry, order: number): void {
    let branch = branchIn(this.#roots, entry.confined ? entry.scope : undefined)
    for (const segment of leadingSegments(entry.path)) branch = branchIn(branch.children, segment)
    branch.layers.push({ entry, order })
  }

  /** In order, the layers that might run for `path` on its way to a route in `scope`. */
  near(scope: Scope, path: string): Indexed[] {
    let level = [undefined, scope].flatMap(key => this.#roots.get(key) ?? [])
    const visited = [...level]
    for (const segment of path.toLowerCase().split('/').slice(1)) {
      level = level.flatMap(({ children }) => [children.get(segment), children.get(ANY)]).filter(branch => !!branch)
      if (level.length === 0) break
      visited.push(...level)
    }
    return visited.flatMap(({ layers }) => layers).sort((a, b) => a.order - b.order)
  }
}
