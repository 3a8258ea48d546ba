import type { Site } from '../../../base/index.ts'
import { functionsIn, type Registration } from '../recording/registration.ts'
import { textAt } from '../../../source/source-text.ts'
import { splitList } from '../../../source/split-list.ts'

const CALLEE = /(?:[\w$]+\s*[?!]?\.\s*)*\.?([\w$]+)\s*(?:<[^()]*>)?\s*(?=\()/y

export interface Written {
  expression: string
  /** The expression gave a list of functions, so it is not this one's name. */
  isList: boolean
}

type Found = Map<Function, Written>

const expressions = new WeakMap<Registration, Found>()

function callAt(site: Site): { verb: string; written: string[] } | undefined {
  const { text, index } = textAt(site)
  // V8 places a call at its method's name, unless that is a keyword.
  CALLEE.lastIndex = text.endsWith('.delete', index) ? index - 'delete'.length : index
  const verb = CALLEE.exec(text)?.[1]
  const written = verb && splitList(text, CALLEE.lastIndex)?.items
  return written ? { verb, written } : undefined
}

function pairOne(value: any, expression: string, found: Found, isList = Array.isArray(value)): void {
  const items = /^[[{]/.test(expression) ? splitList(expression, 0)?.items : undefined
  if (!items) for (const fn of functionsIn([value])) found.set(fn, { expression, isList })
  else if (Array.isArray(value)) pair(value, items, found)
  else {
    for (const member of items) {
      const [, key, text] = /^['"]?([\w$]+)['"]?\s*(?::\s*([^]+))?$/.exec(member) ?? []
      if (key) pairOne(value?.[key], text ?? key, found)
    }
  }
}

/** Pairs values with the expressions that gave them. The values may lack a leading path that the text has. */
function pair(values: unknown[], written: string[], found: Found): void {
  const assign = (value: unknown, expression: string): void => pairOne(value, expression, found)
  const spread = written.findLastIndex(expression => expression.startsWith('...'))
  const tail = written.slice(spread + 1)
  if (spread < 0 && written.length - values.length !== 0 && written.length - values.length !== 1) return
  tail.forEach((expression, index) => assign(values.at(index - tail.length), expression))
  if (spread < 0) return

  const isPath = (expression: string): boolean => /^['"`/]/.test(expression)
  const head = written.slice(0, spread).filter(expression => !isPath(expression))
  if (head.some(expression => expression.startsWith('...')) || (spread > 0 && !isPath(written[0]!))) return
  const rest = values.slice(0, values.length - tail.length).filter(value => functionsIn([value]).length > 0)
  const list = written[spread]!.slice('...'.length)
  rest.forEach((value, index) =>
    index < head.length ? assign(value, head[index]!) : pairOne(value, list, found, true),
  )
}

/** In `post('/', books.create)`, where that is `[check, check, handler]`, the name is the handler's alone. */
function argumentsToName({ verb, args }: Registration, written: string[]): unknown[] {
  const last = args.at(-1)
  const isHandlerList =
    Array.isArray(last) && !written.at(-1)?.startsWith('[') && !['use', 'compose', 'mount'].includes(verb)
  return isHandlerList ? args.with(-1, last.at(-1)) : args
}

/** The source text of the argument that gave `fn`, if the user's own line made the call. */
export function expressionFor(registration: Registration, fn: Function): Written | undefined {
  let found = expressions.get(registration)
  if (!found) {
    expressions.set(registration, (found = new Map()))
    const call = registration.site && callAt(registration.site)
    if (call?.verb === registration.verb) pair(argumentsToName(registration, call.written), call.written, found)
    // OpenAPIHono's `openapi(route, handler)` registers the route's validators, and then the handler.
    else if (call?.verb === 'openapi') pair(registration.args.slice(-1), call.written.slice(1, 2), found)
  }
  return found.get(fn)
}

/** Whether the user's line calls something else, such as `SwaggerModule.setup`, which made this call. */
export function isIndirect({ site, verb }: Registration): boolean {
  return ((site && callAt(site))?.verb ?? verb) !== verb
}
