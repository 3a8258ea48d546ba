import type { Registered } from '../common/order/entries.ts'
import { callsTo, flowOf } from '../../source/index.ts'
import { seemsToEnd } from '../common/order/purpose.ts'
import { isEndpoint } from '../common/order/hand-off.ts'
import type { Registration } from '../common/recording/registration.ts'
import { insideDefined } from './defined-handlers.ts'
import { targetOf, type HonoRoute } from './internals.ts'
import { isSurelyMiddleware } from './middleware.ts'
import { covers, parsePath } from './paths.ts'
import { routeRecords, type Nesting } from './recording.ts'

export const NEXT_INDEX = 1

export type HonoFunction = Registered & { line: HonoRoute }

/** The functions that one call added for one method and path. */
export interface Call {
  method: string
  path: string
  nestings: Nesting[]
  registration: Registration | undefined
  functions: HonoFunction[]
  /** Whether its last function is a handler. Otherwise all are middleware. */
  isRoute: boolean
}

/** Without a record, all that is known is that a function which takes no `next` ends its call. */
function continues(call: Call, line: HonoRoute): boolean {
  const record = routeRecords.get(line)
  if (call.method !== line.method || call.path !== line.path || call.registration !== record?.registration) return false
  if (!call.registration) return line.method !== 'ALL' && call.functions.at(-1)!.fn.length > NEXT_INDEX
  return call.nestings.every((nesting, index) => nesting === record!.nestings[index])
}

/** `mount()` and `hono/mount` both wrap the other app in a function that calls it by this name. */
export const isMount = (fn: Function): boolean => callsTo(fn, 'applicationHandler').length > 0

export function takesEveryRequestOf(outer: Pick<Call, 'method' | 'path'>, method: string, path: string): boolean {
  return (outer.method === 'ALL' || outer.method === method) && covers(outer.path, path)
}

/** Hono runs middleware and handlers alike, and a function's length says little: `use` may answer, and `get` may guard. */
function isRoute(call: Call, later: Call[], isRepeated: boolean, appHasRoutes: boolean): boolean {
  const { fn } = call.functions.at(-1)!
  const isUse = call.registration ? call.registration.verb === 'use' : call.method === 'ALL'
  if (isUse) return isMount(fn) || (seemsToEnd(fn, NEXT_INDEX) && isEndpoint(fn, parsePath(call.path), appHasRoutes))
  const isWide = call.path.endsWith('*') || call.method === 'ALL'
  if (fn.length <= NEXT_INDEX || !(isWide || isRepeated) || isMount(fn) || flowOf(fn, NEXT_INDEX) !== 'passes')
    return true
  if (isRepeated || later.some(({ method, path }) => takesEveryRequestOf(call, method, path))) return false
  return !call.functions.every(each => isSurelyMiddleware(each.fn))
}

export function callsOf(lines: HonoRoute[]): Call[] {
  const calls: Call[] = []
  for (const line of lines) {
    const { method, path } = line
    const { registration, nestings = [] } = routeRecords.get(line) ?? {}
    const last = calls.at(-1)
    if (!last || !continues(last, line))
      calls.push({ method, path, nestings, registration, functions: [], isRoute: false })
    calls.at(-1)!.functions.push({ ...insideDefined({ fn: targetOf(line.handler), registration }), line })
  }
  const appHasRoutes = lines.some(({ method }) => method !== 'ALL')
  const later: Call[] = []
  const laterKeys = new Set<string>()
  for (const call of calls.toReversed()) {
    const key = `${call.method} ${call.path}`
    call.isRoute = isRoute(call, later, laterKeys.has(key), appHasRoutes)
    if (!call.isRoute) continue
    later.push(call)
    laterKeys.add(key)
  }
  return calls
}
