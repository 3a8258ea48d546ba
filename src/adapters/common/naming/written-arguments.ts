// Pairs the functions that a call registered with the expressions that gave them.
import { originOf } from '../../../source/origins.ts'
import { callAt, type SourceFile, type Written } from '../../../source/source-file.ts'
import { bare, calledName, keyOf, type Node } from '../../../source/syntax.ts'
import { functionsIn, type Registration } from '../recording/registration.ts'
import { branchesOf, chosen, evidenceFor } from './choice.ts'

export interface Argument extends Written {
  /** The expression gave a list, which holds these functions, so it is not the name of any one. */
  list?: Function[] | undefined
  /** It says what the function is made of, but the function is better known by its declaration. */
  givesNoName?: boolean
}

type Pairs = Map<Function, Argument>

const pairings = new WeakMap<Registration, Pairs>()

const isPath = ({ type }: Node): boolean => type === 'Literal' || type === 'TemplateLiteral'

class Pairing {
  readonly found: Pairs = new Map()
  readonly #source: SourceFile

  constructor(source: SourceFile) {
    this.#source = source
  }

  /** The values may lack a leading path that the text has. */
  all(values: unknown[], nodes: Node[]): void {
    const spread = nodes.findLastIndex(node => node.type === 'SpreadElement')
    const tail = nodes.slice(spread + 1)
    if (spread < 0 && nodes.length !== values.length && nodes.length !== values.length + 1) return
    tail.forEach((node, index) => this.#one(values.at(index - tail.length), node))
    const list = nodes[spread]
    if (list?.type !== 'SpreadElement') return

    const head = nodes.slice(0, spread).filter(node => !isPath(node))
    if (head.some(node => node.type === 'SpreadElement') || (spread > 0 && !isPath(nodes[0]!))) return
    const rest = values.slice(0, values.length - tail.length).filter(value => functionsIn([value]).length > 0)
    head.forEach((node, index) => this.#one(rest[index], node))
    this.#one(rest.slice(head.length), list.argument)
  }

  #one(value: unknown, expression: Node): void {
    const [node, source] = [bare(expression), this.#source]
    if (typeof value === 'function') this.found.set(value, chosen({ node, source }, value))
    else if (!Array.isArray(value)) {
      for (const member of node.type === 'ObjectExpression' && value ? node.properties : []) {
        const key = keyOf(member)
        if (key && member.type === 'Property') this.#one(Reflect.get(Object(value), key), member.value)
      }
    } else if (node.type === 'ArrayExpression')
      this.all(
        value,
        node.elements.filter(each => !!each),
      )
    else {
      const list = functionsIn(value)
      for (const fn of list) this.found.set(fn, { node, source, list })
    }
  }
}

/** In `post('/', books.create)`, where that is `[check, check, handler]`, the name is the handler's alone. */
function argumentsToName({ verb, args }: Registration, nodes: Node[], pairing: Pairing, source: SourceFile): unknown[] {
  const [last, node] = [args.at(-1), nodes.at(-1)]
  const isHandlerList =
    Array.isArray(last) && node && bare(node).type !== 'ArrayExpression' && !['use', 'compose', 'mount'].includes(verb)
  if (!isHandlerList) return args
  const list = functionsIn(last)
  for (const fn of list.slice(0, -1)) pairing.found.set(fn, { node, source, list, givesNoName: true })
  return args.with(-1, last.at(-1))
}

function pairsOf(registration: Registration): Pairs {
  const call = registration.site && callAt(registration.site)
  if (!call) return new Map()
  const [verb, nodes, pairing] = [calledName(call.node), call.node.arguments, new Pairing(call.source)]
  if (verb === registration.verb) pairing.all(argumentsToName(registration, nodes, pairing, call.source), nodes)
  // OpenAPIHono's `openapi(route, handler)` registers the route's validators, and then the handler.
  else if (verb === 'openapi') pairing.all(registration.args.slice(-1), nodes.slice(1, 2))
  // `app[method](…)` mostly stands in a loop over a table, whose keys name nothing.
  const callee = bare(call.node.callee)
  if (callee.type === 'MemberExpression' && callee.computed)
    for (const argument of pairing.found.values()) argument.givesNoName = true
  return pairing.found
}

/** The argument that gave `fn`, if the user's own line made the call. */
export function argumentFor(registration: Registration | undefined, fn: Function): Argument | undefined {
  if (!registration) return undefined
  let pairs = pairings.get(registration)
  if (!pairs) pairings.set(registration, (pairs = pairsOf(registration)))
  return pairs.get(fn)
}

const MOST_LISTS = 16

/** Each way to write a list out, with its choices made and the lists in it opened. */
function spellingsOf(written: Written, depth = 0): Written[][] {
  const origin = (depth < 8 && originOf(written)) || written
  const branches = branchesOf(origin)?.map(branch => spellingsOf(branch, depth + 1))
  if (branches?.flat().some(items => items.length !== 1)) return branches.flat()
  if (origin.node.type !== 'ArrayExpression' || depth >= 8) return [[written]]
  let lists: Written[][] = [[]]
  for (const element of origin.node.elements.filter(each => !!each)) {
    const endings = spellingsOf(
      { ...origin, node: element.type === 'SpreadElement' ? element.argument : element },
      depth + 1,
    )
    lists = lists.flatMap(list => endings.map(ending => [...list, ...ending])).slice(0, MOST_LISTS)
  }
  return lists
}

/** The expression that gave `fn` itself, also where the argument only names a list that it is in. */
export function expressionOf(argument: Argument | undefined, fn: Function): Written | undefined {
  const list = argument?.list
  if (!list) return argument
  const [items, ...others] = spellingsOf(argument).filter(each => each.length === list.length)
  const item = others.length === 0 ? items?.[list.indexOf(fn)] : undefined
  const written = item && item.node !== argument.node ? chosen(item, fn) : undefined
  // The list may have been changed since it was written.
  return written && evidenceFor(written, fn) !== 'is-not' ? written : undefined
}

/** Whether the user's line calls something else, such as `SwaggerModule.setup`, which made this call. */
export function isIndirect(registration: Registration): boolean {
  const call = registration.site && callAt(registration.site)
  return !!call && (calledName(call.node) ?? registration.verb) !== registration.verb
}
