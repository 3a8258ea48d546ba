// What a middleware counts as besides its name. Only proof makes an alias: all else is listed as wrapped.
import type { Layer, Wrapped } from '../../../model/index.ts'
import { callingsOf, forwardingsOf, leastOf, syntaxOf, type Calling } from '../../../source/index.ts'
import { originOf } from '../../../source/origins.ts'
import { print } from '../../../source/print.ts'
import type { Written } from '../../../source/source-file.ts'
import { bare, calledName, isCall, isFunction, type Call, type Node } from '../../../source/syntax.ts'
import type { Registration } from '../recording/registration.ts'
import { branchesOf, chosen } from './choice.ts'
import { declaredName } from './declared-name.ts'
import { functionName, saysNothing } from './function-name.ts'
import { chainOf, COMBINES, plainNameOf } from './plain-name.ts'
import { asGiven, innersOf, isDisguised, mayBeFunction, maySkipInner, wrappedArguments } from './wrappers.ts'
import { argumentFor, expressionOf } from './written-arguments.ts'

const MOST_STEPS = 50

/** Through a variable that holds it and a choice that gave it, to the expression that made a function. */
function makerOf(written: Written, fn: Function | undefined, depth = 0): Written {
  const origin = originOf(written) ?? written
  const branch = fn && depth < 5 ? chosen(origin, fn) : origin
  return branch === origin ? origin : makerOf(branch, fn, depth + 1)
}

/** Whether a call in the expression is given something besides functions. */
function hasArguments(expression: Node): boolean {
  const node = bare(expression)
  if (node.type === 'MemberExpression') return hasArguments(node.object)
  if (node.type === 'ConditionalExpression') return hasArguments(node.consequent) || hasArguments(node.alternate)
  if (!isCall(node) || calledName(node) === 'require') return false
  const given = node.arguments.slice(calledName(node) === 'bind' ? 1 : 0)
  return given.some(each => !isFunction(bare(each))) || hasArguments(node.callee)
}

/** The call that made a function, with its arguments. A wrapper that always runs its only argument adds nothing. */
function annotationOf(written: Written, fn: Function | undefined, depth = 0): string | undefined {
  const maker = makerOf(written, fn)
  if (!hasArguments(maker.node)) return undefined
  const call = bare(maker.node)
  const isPlainCall = isCall(call) && call.arguments.length === 1 && !hasArguments(call.callee)
  const [wrapped] = fn && isPlainCall && depth < 5 ? wrappedArguments({ ...maker, node: call }, fn) : []
  if (wrapped?.calling !== 'always' || isPredicate(fn!)) return print(maker.node)
  const isMade =
    hasArguments(makerOf(wrapped.argument, undefined).node) || branchesOf(makerOf(wrapped.argument, undefined))
  return isMade ? annotationOf(wrapped.argument, wrapped.value(), depth + 1) : undefined
}

const annotations = new WeakMap<Node, string | undefined>()

/** A line in a loop gives the same annotation each time, unless it is a choice or a wrapper. */
function cachedAnnotationOf(written: Written, fn: Function): string | undefined {
  if (annotations.has(written.node)) return annotations.get(written.node)
  const annotation = annotationOf(written, fn)
  if (callingsOf(fn).size === 0 && !branchesOf(makerOf(written, undefined))) annotations.set(written.node, annotation)
  return annotation
}

/** In `authorize(canEdit)` the argument is asked for its opinion, and is no middleware. */
const isPredicate = (fn: Function): boolean => forwardingsOf(fn).every(({ whole }) => !whole)

/** The names of all that a function is made of, each with how surely it runs. */
class Parts {
  readonly callings = new Map<string, Calling>()
  #steps = 0

  note(name: string | undefined, calling: Calling): void {
    if (name && !saysNothing(name) && this.callings.get(name) !== 'always') this.callings.set(name, calling)
  }

  /** `fn` is the value of `written`, where that is known. */
  addWritten(written: Written, fn: Function | undefined, calling: Calling): void {
    if (++this.#steps > MOST_STEPS) return
    const own = fn ? chosen(written, fn) : written
    const maker = makerOf(own, fn)
    const { call, names = [], after } = chainOf(maker.node)
    // `jwt(options).unless(paths)`
    const skips = after.includes('unless') || (after.length > 0 && !!fn && maySkipInner(fn))
    this.note(plainNameOf(own, skips && bare(own.node) === maker.node), calling)
    const skipped = leastOf(calling, 'may-skip')
    for (const branch of branchesOf(maker) ?? []) this.addWritten(branch, undefined, skipped)
    if (call && (skips || names.at(-1) === 'unless')) {
      this.note(names.filter(name => name !== 'unless').join('.'), skipped)
      this.#addArguments({ ...maker, node: call }, skipped)
      return
    }
    // Some guards are only told apart by their arguments.
    if (this.#steps > 1 && hasArguments(maker.node)) this.note(print(maker.node), calling)
    if (!(call && this.#addWrapped({ ...maker, node: bare(maker.node) }, fn, calling)) && fn)
      this.addRunning(fn, calling)
  }

  #addArguments(call: Written<Call>, calling: Calling): void {
    for (const part of this.#functionsGiven(call)) this.addWritten(part, undefined, calling)
  }

  #functionsGiven({ node, source }: Written<Call>): Written[] {
    const opened = node.arguments
      .map(bare)
      .flatMap((each): (Node | null)[] => (each.type === 'ArrayExpression' ? each.elements : [each]))
    const given = opened.filter(each => !!each).map(each => ({ node: each, source }))
    return given.filter(each => mayBeFunction(originOf(each) ?? each))
  }

  /** Whether the arguments of a call account for what its result runs. */
  #addWrapped({ node, source }: Written, fn: Function | undefined, calling: Calling): boolean {
    if (!isCall(node) || /^(?:bind|require)$/.test(calledName(node) ?? '')) return false
    const call = { node, source }
    const name = calledName(node) ?? ''
    if (COMBINES.test(name) && (!fn || COMBINES.test(functionName(fn)))) {
      this.#addArguments(call, name.startsWith('every') ? calling : leastOf(calling, 'may-skip'))
      return true
    }
    const wrapped = fn ? wrappedArguments(call, fn) : []
    for (const each of wrapped) {
      const [inner, innerCalling] = [each.value(), leastOf(calling, each.calling)]
      this.addWritten(each.argument, inner, innerCalling)
      if (inner && !isDisguised(inner)) this.note(functionName(inner), innerCalling)
    }
    if (wrapped.length > 0) return true
    // It hands the request to something that cannot be followed. Of several functions, it may pick one.
    if (!fn || !syntaxOf(fn) || forwardingsOf(fn).length > 0)
      this.#addArguments(call, leastOf(calling, this.#functionsGiven(call).length > 1 ? 'may-skip' : 'unknown'))
    return false
  }

  /** What the running function holds, whatever its line says. */
  addRunning(fn: Function, outer: Calling): void {
    for (const inner of ++this.#steps > MOST_STEPS ? [] : innersOf(fn)) {
      const [name, calling] = [functionName(inner.fn), leastOf(outer, inner.calling)]
      if (!isDisguised(inner.fn)) this.note(saysNothing(name) ? declaredName(inner.fn) : name, calling)
      this.addRunning(inner.fn, calling)
    }
  }
}

function partsOf(fn: Function, registration: Registration | undefined): Map<string, Calling> {
  const parts = new Parts()
  const argument = argumentFor(registration, fn)
  const written = expressionOf(argument, fn)
  if (written) parts.addWritten(written, asGiven(fn, registration), 'always')
  else parts.addRunning(fn, 'always')
  if (argument?.list && !argument.givesNoName && !branchesOf(argument)) parts.note(plainNameOf(argument), 'always')
  const declared = declaredName(fn)
  if (declared && !parts.callings.has(declared)) parts.note(declared, 'always')
  return parts.callings
}

const namesWith = (parts: Map<string, Calling>, wanted: (calling: Calling) => boolean): string[] =>
  [...parts].filter(([, calling]) => wanted(calling)).map(([name]) => name)

/** The fields of a layer that follow from its function and its line. None is worked out until it is asked for. */
export function layerFacts(
  fn: Function,
  registration: Registration | undefined,
): Required<Pick<Layer, 'fn' | 'aliases' | 'annotation' | 'wraps'>> {
  let parts: Map<string, Calling> | undefined
  let annotation: { text: string | undefined } | undefined
  return {
    fn,
    aliases: () => namesWith((parts ??= partsOf(fn, registration)), calling => calling === 'always'),
    annotation() {
      const written = annotation ? undefined : expressionOf(argumentFor(registration, fn), fn)
      return (annotation ??= { text: written && cachedAnnotationOf(written, asGiven(fn, registration)) }).text
    },
    wraps(): Wrapped | undefined {
      const names = namesWith((parts ??= partsOf(fn, registration)), calling => calling !== 'always')
      if (names.length === 0) return undefined
      return { names, calls: names.some(name => parts!.get(name) === 'may-skip') ? 'may-skip' : 'unknown' }
    },
  }
}
