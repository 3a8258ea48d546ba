// Finds the app inside a function that hands its request on: `(req, res) => app(req, res)`, or Vercel's `handle(app)`.
import type { CallExpression } from 'acorn'
import { closedOver, unbound } from '../../../process/inspector.ts'
import { textOf, treeOf } from '../../../source/index.ts'
import { bare, keyOf, namesOf, walk, type Node } from '../../../source/syntax.ts'

export interface CalledApp<Found> {
  found: Found
  /** It is given a Fetch request, and not Node's. */
  takesFetch: boolean
  /** A function on the way that has branches, and so may answer some requests by itself. */
  branching: Function | undefined
}

/** The members through which the frameworks take a request. */
const ENTRANCE = /^(?:|fetch|handle|routing|callback|server\.emit|emit)$/
const LONGEST_WRAPPER = 6000
const MOST_WRAPPERS = 3
const BRANCHES = new Set(['IfStatement', 'SwitchStatement', 'ConditionalExpression'])

function holds(root: Node, isWanted: (node: Node) => boolean): boolean {
  let isFound = false
  walk(root, node => void (isFound ||= isWanted(node)))
  return isFound
}

/** `app.callback()(req, res)` and `app.handle.call(app, req, res)` go by the names before the brackets. */
function calleeOf({ callee }: CallExpression): string[] | undefined {
  const node = bare(callee)
  if (node.type === 'CallExpression') return calleeOf(node)
  return namesOf(node.type === 'MemberExpression' && /^(?:call|apply)$/.test(keyOf(node) ?? '') ? node.object : node)
}

/** What the calls that are given the function's first argument call. */
function calleesOf(fn: Function): string[][] {
  const tree = textOf(fn).length < LONGEST_WRAPPER ? treeOf(fn) : undefined
  const [first] = tree?.root.params ?? []
  const request = first?.type === 'RestElement' ? first.argument : first
  if (!tree || request?.type !== 'Identifier') return []
  const isRequest = (node: Node): boolean => node.type === 'Identifier' && node.name === request.name
  const callees: string[][] = []
  walk(tree.root, node => {
    const names =
      node.type === 'CallExpression' && node.arguments.some(each => holds(each, isRequest)) && calleeOf(node)
    if (names && names[0] !== request.name) callees.push(names)
  })
  return callees
}

function memberOf(holder: unknown, key: string): unknown {
  try {
    return Reflect.get(Object(holder), key)
  } catch {
    return undefined
  }
}

/** `self` is the object whose method `given` is. Where it calls several apps, none is the app. */
export function appCalledBy<Found>(
  given: Function,
  recognise: (value: unknown) => Found | undefined,
  self?: object,
  depth = 1,
): CalledApp<Found> | undefined {
  const fn = unbound(given)
  const apps = new Map<unknown, CalledApp<Found>>()
  for (const [variable, ...keys] of calleesOf(fn)) {
    let holder: unknown
    let value: unknown = variable === 'this' ? self : closedOver(fn, variable!)
    for (let index = 0; Object(value) === value; index++) {
      const entrance = keys.slice(index).join('.')
      const found = ENTRANCE.test(entrance) ? recognise(value) : undefined
      const isLast = index === keys.length
      const inner =
        !found && isLast && typeof value === 'function' && depth < MOST_WRAPPERS
          ? appCalledBy(value, recognise, holder as object, depth + 1)
          : undefined
      if (found) apps.set(value, { found, takesFetch: entrance === 'fetch' || fn.length === 1, branching: undefined })
      else if (inner) apps.set(value, inner)
      if (found || isLast) break
      ;[holder, value] = [value, memberOf(value, keys[index]!)]
    }
  }
  const [only, ...others] = apps.values()
  if (!only || others.length > 0) return undefined
  return holds(treeOf(fn)!.root, node => BRANCHES.has(node.type)) ? { ...only, branching: fn } : only
}
