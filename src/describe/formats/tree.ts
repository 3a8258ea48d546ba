import { beneath } from '../entries/paths.ts'
import type { Document, Endpoint } from '../types.ts'

export interface TreeNode {
  /** A segment; the whole path at the top, and empty for a path that ends in a slash. */
  name: string
  endpoint: Endpoint | undefined
  children: Map<string, TreeNode>
}

/** With `pruneIndex`, `/books/` stands where `/books` would, unless the app has both. */
export function toTree({ application: { root, endpoints } }: Document, pruneIndex: boolean): TreeNode {
  const top: TreeNode = { name: root, endpoint: undefined, children: new Map() }
  for (const endpoint of endpoints) {
    const rest = beneath(root, endpoint.path) ?? endpoint.path
    // A regular expression's slashes are not all separators.
    const isWhole = !rest.startsWith('/') || (endpoint.dynamic && /[\\^$|]/.test(rest))
    const segments = rest === '' || endpoint.path === '/' ? [] : isWhole ? [rest] : rest.split('/').slice(1)
    let node = top
    segments.forEach((name, index) => {
      if (name === '' && index === segments.length - 1 && pruneIndex && !node.endpoint) return
      if (!node.children.has(name)) node.children.set(name, { name, endpoint: undefined, children: new Map() })
      node = node.children.get(name)!
    })
    // Two spellings of the root, such as `{id}` and `{slug}`, bring two paths to one place.
    node.endpoint = node.endpoint
      ? { ...node.endpoint, methods: [...node.endpoint.methods, ...endpoint.methods] }
      : endpoint
  }
  return top
}
