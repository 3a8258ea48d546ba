// Whether a wrapper always runs the function that it hands its request to, and abides by its answer.
import type { CallExpression } from 'acorn'
import { happensOnEveryPath, type Moment } from './every-path.ts'
import { parameterAt, refersTo } from './flow.ts'
import { forwardingsOf, invocationOf, isAllArguments, type Forwarding } from './forwarding.ts'
import { byText, byTextOnDisk, namesIn, parameterNames, treeOf, type FunctionTree } from './live-function.ts'
import { bare, calledName, contains, isFunction, keyOf, walk, type FunctionNode, type Node } from './syntax.ts'

/** `always`: it runs on every request, and what it refuses stays refused. */
export type Calling = 'always' | 'may-skip' | 'unknown'

export function leastOf(...callings: Calling[]): Calling {
  return callings.includes('may-skip') ? 'may-skip' : callings.includes('unknown') ? 'unknown' : 'always'
}

/** How a wrapper treats the function in one of its variables. */
class Wrapping {
  readonly #tree: FunctionTree
  readonly #calls: Forwarding[]
  #calling: Calling = 'always'

  constructor(tree: FunctionTree, calls: Forwarding[]) {
    this.#tree = tree
    this.#calls = calls
  }

  judge(): Calling {
    let isInCallback = false
    const isEvent = (node: Node): boolean => this.#calls.some(({ call }) => call === node)
    const always = happensOnEveryPath(this.#tree.root, {
      isEvent,
      excusesErrors: true,
      visit: (node, moment) => {
        if (isEvent(node)) isInCallback ||= moment.inCallback
        else if (node.type === 'CallExpression') this.#judgeCall(node, moment)
        else if (node.type === 'TryStatement' && node.handler && this.#holdsCall(node.block))
          this.#judgeCatch(node.handler.body)
      },
    })
    for (const forwarding of this.#calls) this.#judgeForwarding(forwarding)
    return leastOf(this.#calling, always ? 'always' : isInCallback && this.#isUnconditional() ? 'unknown' : 'may-skip')
  }

  #note(calling: Calling): void {
    this.#calling = leastOf(this.#calling, calling)
  }

  #holdsCall(node: Node): boolean {
    return this.#calls.some(({ call }) => contains(node, call))
  }

  /** Whether it would always be called, if each callback around the call were. */
  #isUnconditional(): boolean {
    const [{ call }] = this.#calls as [Forwarding]
    const functions = this.#tree.around(call).filter(isFunction)
    return functions.every((fn, index) => {
      const inner: Node = functions[index - 1] ?? call
      return happensOnEveryPath(fn, {
        isEvent: node => contains(node, inner) && (node === inner || node.type === 'CallExpression'),
        excusesErrors: true,
      })
    })
  }

  /** Whether an expression is the wrapper's `next`, under whatever name. */
  #isNext(expression: Node, depth = 0): boolean {
    const node = bare(expression)
    const tree = this.#tree
    if (node.type === 'CallExpression' && /^(?:at|pop|bind)$/.test(calledName(node) ?? '')) {
      const callee = bare(node.callee)
      return callee.type === 'MemberExpression' && (isAllArguments(tree, callee.object) || this.#isNext(callee.object))
    }
    if (node.type === 'MemberExpression')
      return node.computed
        ? isAllArguments(tree, node.object)
        : keyOf(node) === 'next' && refersTo(tree, node.object, parameterAt(tree, 0))
    const binding = node.type === 'Identifier' ? tree.bindingOf(node) : undefined
    if (!binding || depth > 3) return false
    if (binding.kind === 'parameter')
      return (
        binding.scope === tree.root &&
        binding.node === tree.root.params.at(-1) &&
        tree.root.params.length > 1 &&
        binding.node.type !== 'RestElement'
      )
    const init = binding.node.type === 'VariableDeclarator' ? binding.node.init : undefined
    return !!init && (isAllArguments(tree, init) || this.#isNext(init, depth + 1))
  }

  /** Whether the guard decides by calling a `next`, and not by throwing. */
  get #getsNext(): boolean {
    return this.#calls.some(
      ({ args }) =>
        args.length > 2 || args.some(each => each.type === 'SpreadElement' || isFunction(each) || this.#isNext(each)),
    )
  }

  #isError(expression: Node | undefined): boolean {
    const node = expression && bare(expression)
    if (node?.type === 'NewExpression') return true
    if (node?.type === 'LogicalExpression')
      return node.operator !== '&&' && (this.#isError(node.left) || this.#isError(node.right))
    if (node?.type === 'ConditionalExpression') return this.#isError(node.consequent) && this.#isError(node.alternate)
    const binding = node?.type === 'Identifier' ? this.#tree.bindingOf(node) : undefined
    if (!binding || !this.#tree.isConstant(binding)) return false
    return binding.kind === 'caught' || (binding.kind === 'parameter' && this.#isRejectionHandler(binding.scope))
  }

  /** Whether a value is the result of a call. */
  #isMade(node: Node): boolean {
    const binding = node.type === 'Identifier' ? this.#tree.bindingOf(node) : undefined
    const value = binding?.kind === 'const' && binding.node.type === 'VariableDeclarator' ? binding.node.init : node
    return value?.type === 'CallExpression' || this.#isError(value ?? undefined)
  }

  #isRejectionHandler(fn: Node): boolean {
    const [call] = this.#tree.around(fn)
    if (call?.type !== 'CallExpression') return false
    return calledName(call) === 'catch' || (calledName(call) === 'then' && call.arguments[1] === fn)
  }

  #judgeCall(call: CallExpression, moment: Moment): void {
    const name = calledName(call)
    const rejection = name === 'catch' ? call.arguments[0] : name === 'then' ? call.arguments[1] : undefined
    if (isFunction(rejection) && this.#holdsCall(call.callee)) this.#judgeCatch(rejection.body)
    // What the guard's own callback does is judged with that.
    if (this.#calls.some(({ args }) => args.some(each => isFunction(each) && contains(each, call)))) return
    const { target, args } = invocationOf(call)
    if (this.#isNext(target)) {
      if (this.#isError(args[0])) return
      const isAfterError =
        moment.inCatch || this.#tree.around(call).some(each => isFunction(each) && this.#isRejectionHandler(each))
      // `catch (error) { next(translate(error)) }`
      if (isAfterError && args[0] && this.#isMade(args[0])) return
      if (isAfterError && args[0]?.type === 'Identifier' && this.#tree.bindingOf(args[0])) return this.#note('unknown')
      return this.#note(moment.happened && !isAfterError && !this.#getsNext && this.#waits() ? 'always' : 'may-skip')
    }
    // With two parameters, the last may as well be a reply.
    if (!call.arguments.some(each => each !== rejection && this.#isNext(each))) return
    if (name === 'then' || name === 'finally') this.#note(name === 'then' && !this.#getsNext ? 'unknown' : 'may-skip')
    else if (!this.#holdsCall(call) || name === 'catch') this.#note('unknown')
  }

  /** Whether a promise that the guard returns is waited for. */
  #waits(): boolean {
    return this.#calls.every(({ call }) => {
      const around = this.#tree.around(call)
      const holder = around.find(each => each.type !== 'CallExpression' && each.type !== 'MemberExpression')
      return (
        holder?.type !== 'ExpressionStatement' ||
        around.some(each => each.type === 'MemberExpression' && keyOf(each) === 'then')
      )
    })
  }

  /** Where a guard refuses by throwing, to swallow the error is to let the request through. */
  #judgeCatch(body: Node): void {
    const tree = this.#tree
    if (tree.root.params.length > 2) return
    const second = parameterAt(tree, 1)
    const isCalledNext =
      !!second &&
      tree.usesOf(second).some(({ node, parent }) => parent.type === 'CallExpression' && parent.callee === node)
    // The second parameter is a `next` or a reply.
    const isEvent = (node: Node): boolean => this.#isNext(node)
    const answers = happensOnEveryPath({ ...tree.root, body } as FunctionNode, { isEvent, excusesErrors: false })
    // In Koa the answer is an assignment, and only a call of `next` lets the request through.
    if (!answers && !isCalledNext) this.#note(assignsStatus(body) ? 'always' : 'may-skip')
  }

  #judgeForwarding({ args }: Forwarding): void {
    const callback = args.find(isFunction)
    if (callback) this.#note(this.#judgeCallback(callback))
    else if (args.length > 2 && args.at(-1)!.type !== 'SpreadElement' && !this.#isNext(args.at(-1)!))
      this.#note('unknown')
    else if (this.#tree.root.params.length <= 2 && this.#tree.root.async && !this.#waits()) this.#note('unknown')
  }

  /** A guard may refuse with `next(error)`, so a callback in the place of `next` has to pass that error on. */
  #judgeCallback(callback: FunctionNode): Calling {
    if (this.#tree.root.params.length === 2) return 'always'
    const name = parameterNames(callback)[0]
    const error = name === undefined ? undefined : this.#tree.declaredIn(callback, name)
    const isTheError = (node: Node | undefined): boolean => refersTo(this.#tree, node, error)
    const leaves = (node: Node): boolean =>
      node.type === 'BlockStatement'
        ? node.body.some(leaves)
        : node.type === 'ReturnStatement' || node.type === 'ThrowStatement'
    const isWithoutError = (call: Node): boolean =>
      this.#tree.around(call).some(outer => {
        if (outer.type === 'IfStatement' || outer.type === 'ConditionalExpression') {
          if (outer.test.type === 'UnaryExpression' && outer.test.operator === '!' && isTheError(outer.test.argument))
            return contains(outer.consequent, call)
          return isTheError(outer.test) && !!outer.alternate && contains(outer.alternate, call)
        }
        const earlier = outer.type === 'BlockStatement' ? outer.body.filter(each => each.end <= call.start) : []
        return earlier.some(each => each.type === 'IfStatement' && isTheError(each.test) && leaves(each.consequent))
      })
    let calling: Calling = error && !this.#tree.isConstant(error) ? 'may-skip' : 'always'
    walk(callback.body, node => {
      if (node.type !== 'CallExpression') return
      const [first] = node.arguments
      const passesError = isTheError(first) || first?.type === 'SpreadElement' || this.#isError(first)
      if (this.#isNext(node.callee) && !passesError && !isWithoutError(node)) calling = 'may-skip'
      else if (node.arguments.some(each => this.#isNext(each))) calling = leastOf(calling, 'unknown')
    })
    return calling
  }
}

function assignsStatus(body: Node): boolean {
  let found = false
  walk(
    body,
    node => void (found ||= node.type === 'AssignmentExpression' && /^(?:status|body)$/.test(keyOf(node.left) ?? '')),
  )
  return found
}

/** What compilers for ES5 make of `async`: its paths cannot be followed. */
const STATE_MACHINE = /^_*(?:ts_)?generator$|^_*regenerator/

const readCallings = byTextOnDisk('callings', (fn): [string, Calling][] => {
  const direct = forwardingsOf(fn).filter(each => each.isDirect)
  const names = new Set(direct.map(({ callee }) => callee[0]!))
  const isStateMachine = direct.length > 0 && [...namesIn(fn)].some(name => STATE_MACHINE.test(name))
  const judge = (name: string): Calling =>
    isStateMachine
      ? 'unknown'
      : new Wrapping(
          treeOf(fn)!,
          direct.filter(({ callee }) => callee[0] === name),
        ).judge()
  return [...names].map(name => [name, judge(name)])
})

/** For each variable from outside that a function hands its request to: whether it always does. */
export const callingsOf = byText(fn => new Map(readCallings(fn)))
