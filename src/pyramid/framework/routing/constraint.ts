// Reads the regular expression of a `{name:regex}`, to learn whether it can leave its segment and how far it backtracks.

export type Node =
  /** One character, or with `isAssertion` a test that takes none. */
  | { kind: 'atom'; regex: RegExp; isAssertion: boolean }
  | { kind: 'text'; text: string }
  | { kind: 'sequence' | 'choice'; nodes: Node[] }
  | { kind: 'repeat'; node: Node; min: number; max: number; lazy: boolean }
  | { kind: 'capture'; node: Node; index: number }

export interface Constraint {
  /** Undefined where it has a backreference, which only backtracking can match. */
  tree: Node | undefined
  groups: number
  /** It uses `\p{…}` or the like, which need the `u` flag. */
  isUnicode: boolean
  takesSlash: boolean
  /** A backtracking engine needs about `length ** degree` steps. */
  degree: number
}

const ATOM = /\[(?:\\[^]|[^\\\]])*\]|\\(?:[pPu]\{[^}]*\}|u[\da-fA-F]{4}|x[\da-fA-F]{2}|c[A-Za-z]|[^])|[^]/uy
const GROUP = /\((?:\?(?::|<?[=!]|<[^>]+>|([ims-]+):))?/y
const QUANTIFIER = /(?:([*+?])|\{(\d+)(,(\d*))?\})(\?)?/y
const known = new Map<string, Constraint>()

/** Throws a `SyntaxError` for a wrong one. */
export function readConstraint(source: string): Constraint {
  let constraint = known.get(source)
  if (!constraint) {
    const isUnicode = /\\[pPu]\{|[\ud800-\udfff]/.test(source)
    const flags = isUnicode ? 'u' : ''
    const groups = new RegExp(`${new RegExp(source, flags).source}|`, flags).exec('')!.length - 1
    const tree = new Reader(source, flags).tree()
    constraint = { tree, groups, isUnicode, takesSlash: !tree || takesSlash(tree), degree: tree ? degreeOf(tree) : 1 }
    known.set(source, constraint)
  }
  return constraint
}

class Reader {
  readonly #source: string
  readonly #flags: string
  #at = 0
  #understood = true

  constructor(source: string, flags: string) {
    this.#source = source
    this.#flags = flags
  }

  tree(): Node | undefined {
    const tree = this.#choice()
    return this.#understood ? tree : undefined
  }

  #take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.#at
    const found = token.exec(this.#source)
    if (found) this.#at = token.lastIndex
    return found
  }

  #choice(): Node {
    const nodes = [this.#sequence()]
    while (this.#take(/\|/y)) nodes.push(this.#sequence())
    return nodes.length === 1 ? nodes[0]! : { kind: 'choice', nodes }
  }

  #sequence(): Node {
    const nodes: Node[] = []
    while (!'|)'.includes(this.#source[this.#at] ?? ')')) nodes.push(this.#repeated(this.#single()))
    return { kind: 'sequence', nodes }
  }

  #single(): Node {
    const start = this.#at
    const group = this.#take(GROUP)
    if (group) {
      const inner = this.#choice()
      this.#at++
      if (group[1]) this.#understood = false
      return /[=!]$/.test(group[0]) ? this.#atom(this.#source.slice(start, this.#at), true) : inner
    }
    const [text] = this.#take(ATOM)!
    if (/^\\[\dkc]$/.test(text)) this.#understood = false
    return this.#atom(text, /^(?:[$^]|\\[bB])$/.test(text))
  }

  #atom(source: string, isAssertion: boolean): Node {
    return { kind: 'atom', regex: new RegExp(this.#understood ? source : '', `${this.#flags}y`), isAssertion }
  }

  #repeated(node: Node): Node {
    const found = this.#take(QUANTIFIER)
    if (!found) return node
    const [, sign, least, comma, most, lazy] = found
    const min = sign ? Number(sign === '+') : Number(least)
    const max = sign === '?' ? 1 : sign || most === '' ? Infinity : Number(comma ? most : least)
    return { kind: 'repeat', node, min, max, lazy: lazy !== undefined }
  }
}

function takesSlash(node: Node): boolean {
  if (node.kind === 'text') return node.text.includes('/')
  if (node.kind === 'atom') return !node.isAssertion && new RegExp(node.regex).test('/')
  return 'nodes' in node ? node.nodes.some(takesSlash) : takesSlash(node.node)
}

function hasChoices(node: Node): boolean {
  if (node.kind === 'repeat') return node.min !== node.max || hasChoices(node.node)
  return node.kind === 'choice' || (node.kind === 'sequence' && node.nodes.some(hasChoices))
}

function degreeOf(node: Node): number {
  if ('nodes' in node) return node.nodes.reduce((sum, each) => sum + degreeOf(each), 0)
  if (node.kind !== 'repeat') return 0
  if (node.max <= 1) return degreeOf(node.node)
  return hasChoices(node.node) ? Infinity : Number(node.min !== node.max)
}
