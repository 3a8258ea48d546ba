// Much middleware has no name of its own: `requireRole('admin')` and `exports.list = (req, res) => …` both make
// anonymous functions. Such a function is called what the line that registered it calls it.
import { declaredName } from './declared-name.ts'
import { ANONYMOUS, functionName } from './function-name.ts'
import { delegateOf, forwardingsOf, textOf } from '../../../source/function-text.ts'
import { closedOver, definitionSite } from '../../../process/inspector.ts'
import { packageAt } from './package-name.ts'
import type { Registration } from '../recording/registration.ts'
import { splitList } from '../../../source/split-list.ts'
import { expressionFor } from './written-arguments.ts'

const SAYS_NOTHING =
  /^(?:<anonymous>|_?(?:middleware|handler?|wrap(?:per|ped)(?:Handler|Fn)?|fn|result|default|callee)\d*|asyncUtilWrap|createPromise|routeHandler)$/
const WRAPPER = /async|catch|^(?:wrap|safe|try)/i
const INLINE = /^(?:async\b\s*)?(?:function\b\s*([\w$]*)|\((?!0,)|<|[\w$]+\s*=>)/
const REFERENCE = /^(?:await\s+|new\s+|\(0,\s*)?([\w$]+(?:\s*\??\.[\w$]+)*)\)?(?:<[^()]*>)?/
/** Hono's ways to make one middleware of several. */
const COMBINES = /^(?:every|some|except)\d?$/
const LONGEST_WRAPPER = 600

/** By the name of the function that was called: whether it only wraps its argument. */
const isWrapperByName = new Map<string, boolean>()

/** Whether `fn`, which `callee(argument)` gave, stands for its argument, as with `ah(listBooks)` but not `check(schema)`. */
function wraps(callee: string, argument: string, fn: Function): boolean {
  if (WRAPPER.test(callee)) return true
  if (!isWrapperByName.has(callee)) {
    const inner = unwrapped(fn)
    isWrapperByName.set(callee, inner !== fn && (INLINE.test(argument) || argument.split('.').at(-1) === inner.name))
  }
  return isWrapperByName.get(callee)!
}

function nameFrom(expression: string, fn: Function): string | undefined {
  const inline = INLINE.exec(expression)
  if (inline) return inline[1] || ANONYMOUS
  const reference = REFERENCE.exec(expression)
  if (!reference) return undefined
  const after = expression[reference[0].length]
  // `auth_1.default` is how TypeScript's CommonJS output spells an import.
  const name = reference[1]!
    .replace(/[\s?]/g, '')
    .replace(/^this\.|\.bind$|_\d+\.default$/g, '')
    .replace(/^\w+_\d+\./, '')
  if (after !== '(') return after === '[' || after === '?' ? undefined : name
  if (name === 'require')
    return /['"][^'"]*?([\w-]+)(?:\.\w+)?['"]\)((?:\.[\w$]+)*)/.exec(expression)?.slice(1).join('')
  const { items: [argument, ...more] = [], end } = splitList(expression, reference[0].length) ?? {}
  if (COMBINES.test(name) && argument) {
    const parts = (name === 'except' ? more : [argument, ...more]).map(part => nameFrom(part, fn) ?? ANONYMOUS)
    return `${name}(${parts.join(', ')})`
  }
  // It skips some paths by itself, so it must not pass for plain `jwt` when routes are filtered by their guards.
  if (/^\s*\.unless\(/.test(expression.slice(end))) return `${name}.unless`
  return argument && more.length === 0 && wraps(name, argument, fn) ? nameFrom(argument, fn) : name
}

/** The user's function inside a wrapper such as `asyncHandler`, or else `fn`. */
export function unwrapped(fn: Function): Function {
  if (!SAYS_NOTHING.test(functionName(fn)) || textOf(fn).length > LONGEST_WRAPPER) return fn
  const calls = forwardingsOf(fn).filter(({ callee }) => callee.length === 1)
  const inner = calls.length === 1 ? closedOver(fn, calls[0]!.callee[0]!) : undefined
  return typeof inner === 'function' ? inner : fn
}

/** Passport has one name for what only restores a session and for what demands a login. */
const isPassports = (fn: Function): boolean => fn.name === 'authenticate' && textOf(fn).includes('._strategy(')

/** What the commands call a function that `registration` added. */
export function nameOf(fn: Function, registration: Registration | undefined): string {
  const own = functionName(fn)
  // Bundlers number a function whose name clashes with its factory's: `cors` returns `cors2`.
  const unnumbered = own.replace(/\$?\d$/, '')
  const saysNothing = SAYS_NOTHING.test(own) || isPassports(fn)
  if (!saysNothing && unnumbered === own && !COMBINES.test(own)) return own
  const { expression, isList } = (registration && expressionFor(registration, fn)) ?? {}
  const written = expression && nameFrom(expression, fn)
  if (!saysNothing) return written?.split('(')[0] === unnumbered || COMBINES.test(own) ? written || own : own
  // In a loop over a table, the line says only `route.handler`.
  const isTelling = written === ANONYMOUS || (written && !SAYS_NOTHING.test(written.split('.').at(-1)!))
  if (isTelling && !isList) return (written === ANONYMOUS && delegateOf(fn)) || written
  const inner = unwrapped(fn)
  if (!SAYS_NOTHING.test(functionName(inner))) return functionName(inner)
  const declared = declaredName(inner)
  if (declared && !SAYS_NOTHING.test(declared)) return declared
  return written || (own !== ANONYMOUS && packageAt(definitionSite(inner))) || own
}

/** The other names that a user may know a function by. */
export function aliasesOf(fn: Function, registration: Registration | undefined): string[] {
  const expression = registration && expressionFor(registration, fn)?.expression
  const written = expression && nameFrom(expression, fn)
  // It skips some requests, so it must not pass for what it is made of.
  if (written?.endsWith('.unless') || /^(?:some|except)\(/.test(written ?? '')) return []
  const parts = written?.startsWith('every(') ? splitList(written, 'every'.length)?.items : undefined
  const names = [written, ...(parts ?? []), declaredName(fn)]
  return names.filter((name): name is string => !!name && !SAYS_NOTHING.test(name))
}
