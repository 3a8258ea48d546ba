// Follows each way through a function, to prove that something happens on all of them. In doubt, it has not happened.
import type { CallExpression, TryStatement } from 'acorn'
import { bare, calledName, childrenOf, isFunction, namesOf, type FunctionNode, type Node } from './syntax.ts'

export interface Moment {
  /** Whether the event has happened on every way here. */
  happened: boolean
  /** Whether only an error leads here. */
  inCatch: boolean
  /** Whether this is in a callback that may run at any time, or never. */
  inCallback: boolean
}

export interface Watch {
  isEvent(node: Node): boolean
  /** Told of every node, after its parts and before it counts as the event. */
  visit?(node: Node, moment: Moment): void
  /** Whether the way out through a `catch` needs no event of its own. */
  excusesErrors: boolean
}

/** Compilers' helpers for `async`, and ways to start a promise: each runs the function that it is given. */
const RUNS_ITS_FUNCTION = /^_*(?:awaiter|async|asyncToGenerator)\d*$/

/** The function that a call is sure to run. */
function functionRunBy(call: Node): FunctionNode | undefined {
  if (call.type !== 'CallExpression' && call.type !== 'NewExpression') return undefined
  const callee = bare(call.callee)
  const [names, name = ''] = [namesOf(callee)?.join('.'), calledName(call)]
  const before = callee.type === 'MemberExpression' ? bare(callee.object) : undefined
  if (isFunction(callee)) return callee.generator ? undefined : callee
  if (isFunction(before) && /^(?:call|apply)$/.test(name)) return before
  if (callee.type === 'CallExpression') return functionRunBy(callee)
  const isResolved = (node: CallExpression): boolean =>
    namesOf(node.callee)?.join('.') === 'Promise.resolve' && node.arguments.length === 0
  const startsPromise =
    names === 'Promise' ||
    names === 'Promise.try' ||
    (name === 'then' && before?.type === 'CallExpression' && isResolved(before))
  const given = startsPromise ? call.arguments[0] : RUNS_ITS_FUNCTION.test(name) ? call.arguments.at(-1) : undefined
  return isFunction(given) ? given : undefined
}

/** What is sure to run of `a(x)?.b()`: all before its first `?.`. */
function beforeOptional(chain: Node): Node {
  let sure = chain
  for (let link = chain; link.type === 'MemberExpression' || link.type === 'CallExpression';) {
    const inner: Node = link.type === 'MemberExpression' ? link.object : link.callee
    if (link.optional) sure = inner
    link = inner
  }
  return sure
}

/** The state after a statement: whether the event has happened, or `undefined` if no way leads on. */
type State = boolean | undefined

const join = (a: State, b: State): State => (a === undefined ? b : b === undefined ? a : a && b)

class Follower {
  /** Whether the event has happened at every exit so far. */
  #atExits = true
  readonly #watch: Watch
  readonly #inCallback: boolean
  #inCatch: boolean

  constructor(watch: Watch, inCallback: boolean, inCatch: boolean) {
    this.#watch = watch
    this.#inCallback = inCallback
    this.#inCatch = inCatch
  }

  through(fn: FunctionNode, happened: boolean): boolean {
    this.#exit(this.#step(fn.body, happened))
    return this.#atExits
  }

  #exit(state: State): undefined {
    if (state === false && !(this.#inCatch && this.#watch.excusesErrors)) this.#atExits = false
  }

  #all(nodes: (Node | null | undefined)[], state: State): State {
    for (const node of nodes) state = this.#step(node, state)
    return state
  }

  #step(node: Node | null | undefined, before: State): State {
    if (!node || before === undefined) return before
    const state = this.#parts(node, before)
    if (state === undefined) return undefined
    this.#watch.visit?.(node, { happened: state, inCatch: this.#inCatch, inCallback: this.#inCallback })
    return this.#watch.isEvent(node) || state
  }

  #parts(node: Node, state: boolean): State {
    switch (node.type) {
      case 'ReturnStatement':
        return this.#exit(this.#step(node.argument, state))
      case 'ThrowStatement':
        this.#step(node.argument, state)
        return undefined
      case 'IfStatement':
      case 'ConditionalExpression': {
        const tested = this.#step(node.test, state)
        return join(this.#step(node.consequent, tested), this.#step(node.alternate, tested))
      }
      case 'LogicalExpression': {
        const left = this.#step(node.left, state)
        this.#step(node.right, left)
        return left
      }
      case 'TryStatement':
        return this.#try(node, state)
      case 'AssignmentExpression':
        return /^(?:&&|\|\||\?\?)=$/.test(node.operator) ? this.#maybe(node, state) : this.#all(childrenOf(node), state)
      case 'ChainExpression':
        this.#maybe(node, state)
        return this.#step(beforeOptional(node.expression), state)
      case 'AssignmentPattern':
      case 'ClassBody':
      case 'LabeledStatement':
      case 'SwitchStatement':
      case 'ForStatement':
      case 'ForInStatement':
      case 'ForOfStatement':
      case 'WhileStatement':
      case 'DoWhileStatement':
        return this.#maybe(node, state)
    }
    if (isFunction(node)) {
      new Follower(this.#watch, true, this.#inCatch).through(node, state)
      return state
    }
    const run = functionRunBy(node)
    if (!run) return this.#all(childrenOf(node), state)
    const others = (outer: Node): Node[] =>
      childrenOf(outer).flatMap(child =>
        child === run ? [] : child.start <= run.start && run.end <= child.end ? others(child) : child,
      )
    const ready = this.#all(others(node), state)
    return ready === undefined
      ? undefined
      : new Follower(this.#watch, this.#inCallback, this.#inCatch).through(run, ready)
  }

  /** Any part may be skipped or left early. */
  #maybe(node: Node, state: boolean): boolean {
    for (const child of childrenOf(node)) this.#step(child, state)
    return state
  }

  #try({ block, handler, finalizer }: TryStatement, state: boolean): State {
    const tried = this.#step(block, state)
    const outer = this.#inCatch
    this.#inCatch = true
    const caught = handler ? this.#step(handler.body, state) : undefined
    // What follows a `catch` that falls through also follows an error.
    this.#inCatch = outer || caught !== undefined
    this.#step(finalizer, state)
    const after = this.#watch.excusesErrors ? (tried ?? caught) : join(tried, caught)
    if (after === false && tried === false) this.#inCatch = outer
    return after
  }
}

/** Whether the event happens on every way through a function that does not end in a `throw`. */
export function happensOnEveryPath(fn: FunctionNode, watch: Watch): boolean {
  return new Follower(watch, false, false).through(fn, false)
}
