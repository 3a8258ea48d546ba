// What a function's text says about where a request goes next. No handler may be run to find out.
import { splitList } from './split-list.ts'

interface Anatomy {
  parameters: string[]
  body: string
}

/** `undefined` for a bound or built-in function, which shows no text. */
function anatomyOf(fn: Function): Anatomy | undefined {
  const source = textOf(fn)
  if (source.endsWith('{ [native code] }')) return undefined
  const bare = /^(?:async\s+)?([\w$]+)\s*=>/.exec(source)
  if (bare) return { parameters: [bare[1]!], body: source.slice(bare[0].length) }
  const list = splitList(source, source.indexOf('('))
  if (!list || list.items.length < fn.length) return undefined
  return { parameters: list.items.map(item => /^[.\w$]+/.exec(item)?.[0] ?? item), body: source.slice(list.end) }
}

const escapeName = (name: string): string => name.replace(/\W/g, '\\$&')
const mentionsOf = (name: string): RegExp => new RegExp(`(?<![\\w$]|[^.]\\.)${escapeName(name)}(?![\\w$])`, 'g')

/** `ends`: it never hands the request on. `passes`: it calls `next()`. `unknown`: it gives `next` to something else. */
export type Flow = 'ends' | 'passes' | 'unknown'

export function flowOf(fn: Function, nextIndex: number): Flow {
  const anatomy = anatomyOf(fn)
  if (!anatomy) return fn.length > 0 && fn.length <= nextIndex ? 'ends' : 'unknown'
  const { parameters, body } = anatomy
  if (parameters.some(name => name.startsWith('...')) || /\barguments\b|\breq\w*\.next\b/.test(body)) return 'unknown'
  const next = parameters[nextIndex]
  if (next === undefined) return 'ends'
  const uses = [...body.matchAll(mentionsOf(next))].map(use => body.slice(use.index + next.length, use.index + 100))
  if (uses.some(use => /^\s*\(\s*\)/.test(use))) return 'passes'
  return uses.every(use => isCallWithNewError(use, body)) ? 'ends' : 'unknown'
}

function isCallWithNewError(use: string, body: string): boolean {
  const makesError = String.raw`(?:new\s|(?:\(0, )?[\w$.]*(?:error|notfound)[\w$.]*\)?\()`
  if (new RegExp(String.raw`^\s*\(\s*${makesError}`, 'i').test(use)) return true
  const variable = /^\s*\(\s*([\w$]+)\s*\)/.exec(use)?.[1]
  return (
    !!variable &&
    new RegExp(String.raw`(?:const|let|var)\s+${escapeName(variable)}\s*=\s*${makesError}`, 'i').test(body)
  )
}

export function usesParameter(fn: Function, index: number): boolean {
  const anatomy = anatomyOf(fn)
  const name = anatomy?.parameters[index]
  return !anatomy || name === undefined || mentionsOf(name).test(anatomy.body)
}

export const textOf = (fn: Function): string => Function.prototype.toString.call(fn)

export function looksLikeNotFound(fn: Function): boolean {
  return /\b404\b|not[ _-]?found/i.test(`${fn.name} ${textOf(fn)}`)
}

/** It is a route written by hand: `if (ctx.path === '/ping')`. */
export const picksItsPath = (fn: Function): boolean => /\.(?:path|url|originalUrl)\s*===?\s*['"`]/.test(textOf(fn))

/** It answers with a file, as the closing route of a single-page app does. */
export const sendsPage = (fn: Function): boolean => /\bsendFile\(|index\.html/.test(textOf(fn))

const SOLE_CALL = /^\s*(?:=>)?\s*\{?\s*(?:return\s+)?(?:await\s+)?([\w$.]+)\(([\w$.,\s]*)\);?\s*\}?$/

/** What a function calls if all that it does is hand its arguments on: `books.list` in `(req, res) => books.list(req, res)`. */
export function delegateOf(fn: Function): string | undefined {
  const { parameters = [], body = '' } = anatomyOf(fn) ?? {}
  const [, callee, given] = SOLE_CALL.exec(body.replace(/\.call\(void 0,\s*/, '(')) ?? []
  if (!callee) return undefined
  const owner = parameters.indexOf(callee.split('.')[0]!)
  // `request.jwtVerify()` delegates too, but `next(error)` and `res.json(error)` are the function's own work.
  if (owner > 0 || parameters.includes(callee)) return undefined
  if (given!.trim() ? !given!.split(',').every(name => parameters.includes(name.trim())) : owner < 0) return undefined
  return callee.replace(/^(?:this|_\w+)\./, '')
}

export interface Forwarding {
  /** The names that lead to what is called, `['api', 'handle']`; none if an expression does. */
  callee: string[]
  /** It gives exactly its own arguments. */
  whole: boolean
}

/** The calls in which a function gives its first two arguments to another. */
export function forwardingsOf(fn: Function): Forwarding[] {
  const anatomy = anatomyOf(fn)
  if (!anatomy?.parameters.length) return []
  const names = anatomy.parameters.map(escapeName)
  const call = new RegExp(
    String.raw`([\w$.]{0,200})(\[[^\]\n]*\][\w$.]*|\))?\((?:(?:this|null), ?)?${names.slice(0, 2).join(String.raw`,\s*`)}(?![\w$.])([^)]*)`,
    'g',
  )
  return [...anatomy.body.matchAll(call)].map(([, callee = '', computed, more = '']) => ({
    callee: computed === ')' ? [] : callee.split('.').filter(name => name && name !== 'call'),
    whole:
      more.replace(/\s/g, '') ===
      anatomy.parameters
        .slice(2)
        .map(name => `,${name}`)
        .join(''),
  }))
}
