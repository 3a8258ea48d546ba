// Much middleware has no name of its own: `requireRole('admin')` and `exports.list = (req, res) => …` both make
// anonymous functions. Such a function is called what the line that registered it calls it.
import { definitionSite } from '../../../process/inspector.ts'
import { delegateIn, mentions, textOf } from '../../../source/index.ts'
import type { Written } from '../../../source/source-file.ts'
import { bare, isFunction, namesOf, type Node } from '../../../source/syntax.ts'
import type { Registration } from '../recording/registration.ts'
import { branchesOf, chosen } from './choice.ts'
import { declaredName } from './declared-name.ts'
import { ANONYMOUS, functionName, saysNothing } from './function-name.ts'
import { packageAt } from './package-name.ts'
import { chainOf, COMBINES, plainNameOf } from './plain-name.ts'
import { asGiven, innerOf, isDisguised, maySkipInner, unwrapped, wrappedArguments } from './wrappers.ts'
import { argumentFor } from './written-arguments.ts'

/** A layer's name can pass `--require`, so it takes the name of what it wraps only with proof. A view needs none. */
type Role = 'layer' | 'view'

const WRAPPER = /async|catch|^(?:wrap|safe|try)/i

const wrapsByCallee = new Map<string, boolean>()

/** Whether `fn`, which `callee(argument)` gave, is better known by its argument, as with `ah(listBooks)` but not `check(schema)`. */
function goesByArgument(callee: string, argument: Node, fn: Function): boolean {
  if (WRAPPER.test(callee)) return true
  const key = `${callee} ${textOf(fn)}`
  if (!wrapsByCallee.has(key)) {
    const inner = unwrapped(fn)
    wrapsByCallee.set(key, inner !== fn && (isFunction(bare(argument)) || namesOf(argument)?.at(-1) === inner.name))
  }
  return wrapsByCallee.get(key)!
}

function nameFrom(written: Written, fn: Function, role: Role): string | undefined {
  const { call, names, after } = chainOf(written.node)
  const name = plainNameOf(written, role === 'layer' && after.length > 0 && maySkipInner(fn))
  const [argument, ...more] = call?.arguments ?? []
  if (!name || !call || !argument || more.length > 0 || !/^[^(]*$/.test(name) || after.length > 0) return name
  if (names?.at(-1) === 'bind' || names?.join() === 'require' || argument.type === 'Literal') return name
  if (!goesByArgument(name, argument, fn)) return name
  const wrapped = role === 'layer' ? wrappedArguments({ ...written, node: call }, fn)[0] : undefined
  if (role === 'layer' && (wrapped?.calling !== 'always' || call !== bare(written.node))) return name
  const given = { ...written, node: argument }
  if (!chainOf(argument).call && !branchesOf(given)) return plainNameOf(given)
  const inner = wrapped ? wrapped.value() : unwrapped(fn)
  return inner ? nameFrom(chosen(given, inner), inner, role) : plainNameOf(given)
}

/** Passport has one name for what only restores a session and for what demands a login. */
const isPassports = (fn: Function): boolean => fn.name === 'authenticate' && mentions(fn, '_strategy')

function nameAs(role: Role, fn: Function, registration: Registration | undefined): string {
  const own = role === 'layer' && isDisguised(fn) ? ANONYMOUS : functionName(fn)
  // Bundlers number a function whose name clashes with its factory's: `cors` returns `cors2`.
  const unnumbered = own.replace(/\$?\d$/, '')
  const isNameless = saysNothing(own) || isPassports(fn)
  if (!isNameless && unnumbered === own && !COMBINES.test(own)) return own
  const lastName = isNameless && registration?.args.at(-1) === fn ? registration.lastName : undefined
  if (lastName !== undefined && !saysNothing(lastName.split('.').at(-1)!)) return lastName || ANONYMOUS
  const argument = argumentFor(registration, fn)
  const isUsable = argument && !argument.givesNoName && !(argument.list && branchesOf(argument))
  const written = isUsable ? nameFrom(argument, role === 'layer' ? asGiven(fn, registration) : fn, role) : undefined
  if (!isNameless) return written?.split('(')[0] === unnumbered || COMBINES.test(own) ? written || own : own
  // In a loop over a table, the line says only `route.handler`.
  const isTelling = written === ANONYMOUS || (written && !saysNothing(written.split('.').at(-1)!))
  if (isTelling && !argument!.list) return (written === ANONYMOUS && delegateOf(argument!)) || written
  const wrapped = innerOf(fn)
  const inner =
    wrapped && (role === 'view' || (wrapped.calling === 'always' && !isDisguised(wrapped.fn))) ? wrapped.fn : fn
  if (inner !== fn && !saysNothing(functionName(inner))) return functionName(inner)
  if (isPassports(fn)) return own
  const declared = declaredName(inner)
  if (declared && !saysNothing(declared)) return declared
  return written || (own !== ANONYMOUS && packageAt(definitionSite(inner))) || own
}

function delegateOf({ node }: Written): string | undefined {
  return isFunction(node) ? delegateIn(node) : undefined
}

/** What the commands call a middleware or hook that `registration` added. */
export const nameOf = (fn: Function, registration: Registration | undefined): string =>
  nameAs('layer', fn, registration)

/** The same for a route's handler. */
export const viewNameOf = (fn: Function, registration: Registration | undefined): string =>
  nameAs('view', fn, registration)
