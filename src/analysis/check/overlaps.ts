import type { Route } from '../../model/index.ts'
import { isOpen, textOf, type Reading } from './segments.ts'

interface Node {
  texts?: Map<string, Node>
  parameter?: Node
  /** Routes that end here, and those that take whatever follows. */
  ending?: Route[]
  open?: Route[]
}

/** Finds the routes that might take another's requests, so that most routes need no question to the matcher. */
export class Overlaps {
  #root: Node = {}

  /** Without readings, a route might take anything. */
  add(route: Route, readings: Reading[] | undefined): void {
    if (!readings) (this.#root.open ??= []).push(route)
    for (const reading of readings ?? []) {
      const openAt = reading.findIndex(isOpen)
      const node = keysOf(openAt < 0 ? reading : reading.slice(0, openAt)).reduce(child, this.#root)
      ;(node[openAt < 0 ? 'ending' : 'open'] ??= []).push(route)
    }
  }

  /** Whether any route that is `wanted` might take all of this reading. */
  some(reading: Reading, wanted: (route: Route) => boolean): boolean {
    const keys = keysOf(reading)
    const search = (node: Node | undefined, depth: number): boolean => {
      if (!node) return false
      if (node.open?.some(wanted)) return true
      if (depth === keys.length) return node.ending?.some(wanted) ?? false
      const key = keys[depth]
      return (key !== undefined && search(node.texts?.get(key), depth + 1)) || search(node.parameter, depth + 1)
    }
    return search(this.#root, 0)
  }
}

/** As leniently as any router: no letter case, no empty segments. A parameter is `undefined`. */
function keysOf(reading: Reading): (string | undefined)[] {
  return reading.map(segment => textOf(segment)?.toLowerCase()).filter(key => key !== '')
}

function child(node: Node, key: string | undefined): Node {
  if (key === undefined) return (node.parameter ??= {})
  const texts = (node.texts ??= new Map())
  return texts.get(key) ?? texts.set(key, {}).get(key)!
}
