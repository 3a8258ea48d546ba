// What the watchers of all drivers share: beginning a call, finding who made it, and keeping track of whose it is.
import { isForeignFile, isUsersFile, originalSite, type Site } from '../../base/index.ts'
import { workScope } from '../../base/work-scope.ts'
import type { CallKind, CallOwner, CallText, Origin, ServiceCall, WorkScope } from '../../base/work-scope.ts'
import { intercept } from '../../process/patch.ts'

/** The user's line is close above a library's public method, but may be far above its driver. */
const FRAMES_AT_ENTRY = 5
const FRAMES_AT_DRIVER = 30
/** Callbacks that call the library again would otherwise make an endless chain of origins. */
const MOST_ORIGINS = 16
/** The frames that `intercept` puts between a caller and a method. */
const INTERCEPTING = /^(?:wrapper|proceed)$/
/** Prisma copies its client into the project. */
const GENERATED_CLIENT = /[\\/]runtime[\\/](?:client|library|binary)\.m?js$/

export type Prototype = Record<PropertyKey, unknown>
export type Classes = Record<string, { prototype: Prototype } | undefined>
export type Callback = (this: unknown, ...args: unknown[]) => unknown

let outsideRequests: WorkScope | undefined

/** Gives `owner` the calls that belong to no request. */
export function ownStrayCalls(owner: CallOwner): void {
  outsideRequests = { owner }
}

export const currentScope = (): WorkScope | undefined => workScope.getStore() ?? outsideRequests

/** V8 only formats a stack when it is read, and that is most of its cost. */
function takeOrigin(earlier: Origin | undefined, callee: Function, frames: number, inlinesValues = false): Origin {
  const depth = earlier && earlier.depth < MOST_ORIGINS ? earlier.depth + 1 : 0
  inlinesValues ||= earlier?.inlinesValues ?? false
  const origin: Origin = { earlier: depth > 0 ? earlier : undefined, depth, inlinesValues }
  const { stackTraceLimit } = Error
  Error.stackTraceLimit = frames
  Error.captureStackTrace(origin, callee)
  Error.stackTraceLimit = stackTraceLimit
  return origin
}

function framesOf(origin: Origin): NodeJS.CallSite[] {
  const { prepareStackTrace } = Error
  Error.prepareStackTrace = (_, frames) => frames
  const { stack } = origin
  Error.prepareStackTrace = prepareStackTrace
  return Array.isArray(stack) ? stack : []
}

/** Beyond the wrapper of a traced step lies the code that only passed the request on. */
function usersFrameOf(origin: Origin): NodeJS.CallSite | undefined {
  const frames = framesOf(origin)
  for (const [index, frame] of frames.entries()) {
    const file = frame.getFileName()
    if (isUsersFile(frame.getFileName()) && !GENERATED_CLIENT.test(file!)) return frame
    const isOurs = file && !file.startsWith('node:') && !isForeignFile(frame.getFileName())
    const isWatcher = file === import.meta.filename || INTERCEPTING.test(frame.getFunctionName() ?? '')
    if (isOurs && !isWatcher && frames[index + 1]?.getFunctionName() !== 'wrapper') return undefined
  }
  return undefined
}

/** A line that made the call is better than one that awaits it, which may be several functions further out. */
function siteOf(last: Origin): Site | null {
  let found: NodeJS.CallSite | undefined
  for (let origin: Origin | undefined = last; origin && (!found || found.isAsync()); origin = origin.earlier) {
    const frame = usersFrameOf(origin)
    if (frame && (!found || !frame.isAsync())) found = frame
  }
  return found ? originalSite(found.getFileName()!, found.getLineNumber() ?? 1, found.getColumnNumber() ?? 1) : null
}

export class OpenCall implements ServiceCall {
  readonly kind: CallKind
  started = performance.now()
  ended: number | undefined
  error?: unknown
  readonly #owner: CallOwner
  readonly #origin: Origin
  readonly #describe: (inlinesValues: boolean) => CallText

  constructor(kind: CallKind, describe: (inlinesValues: boolean) => CallText, owner: CallOwner, origin: Origin) {
    this.kind = kind
    this.#describe = describe
    this.#owner = owner
    this.#origin = origin
  }

  describe(): CallText {
    return this.#describe(this.#origin.inlinesValues)
  }

  site(): Site | null {
    return siteOf(this.#origin)
  }

  /** It may be called again, as when a response's body follows its head. */
  end(error?: unknown): void {
    const isFirst = this.ended === undefined
    this.ended = performance.now()
    if (error) this.error ??= error
    if (isFirst) this.#owner.callEnded?.(this)
  }
}

/** Gives nothing where nobody is listening. `callee` is the innermost function to leave out of the stack. */
export function beginCall(
  kind: CallKind,
  describe: (inlinesValues: boolean) => CallText,
  callee: Function,
): OpenCall | undefined {
  const scope = currentScope()
  if (!scope) return undefined
  const frames = scope.origin ? FRAMES_AT_ENTRY : FRAMES_AT_DRIVER
  const origin = scope.isDirect ? scope.origin! : takeOrigin(scope.origin, callee, frames)
  const call = new OpenCall(kind, describe, scope.owner, origin)
  scope.owner.callBegan?.(call)
  return call
}

/** A driver calls back from a socket, which may have been opened by another request, or by none. */
export function inCallersScope(callback: Callback, call?: OpenCall): Callback {
  const scope = workScope.getStore()
  return function (...args) {
    call?.end(args[0])
    return workScope.run(scope, () => callback.apply(this, args))
  }
}

/** Has the callback at the end of `args` end the call. False if there is none. */
export function endAtCallback(args: unknown[], call?: OpenCall): boolean {
  const index = args.findLastIndex(arg => arg !== undefined)
  if (typeof args[index] !== 'function') return false
  args[index] = inCallersScope(args[index] as Callback, call)
  return true
}

/** Runs `work`, and ends the call when that throws, or when the promise that it gives has settled. */
export function endWithResult(call: OpenCall | undefined, work: () => unknown): unknown {
  if (!call) return work()
  const fail = (error: unknown): never => {
    call.end(error)
    throw error
  }
  try {
    const result = work() as PromiseLike<unknown> | undefined
    // A query of mysql2 is an emitter, with a `then` that only throws.
    return typeof result?.then === 'function' && !('once' in result)
      ? result.then(value => (call.end(), value), fail)
      : result
  } catch (error) {
    return fail(error)
  }
}

/** For a command object that the driver settles through these two members. */
export function endAtSettling(call: OpenCall, command: object, resolve: string, reject: string): void {
  const members = command as Record<string, Callback>
  for (const name of [resolve, reject]) {
    const settle = members[name]!
    members[name] = function (...args) {
      call.end(name === reject ? args[0] : undefined)
      return settle.apply(this, args)
    }
  }
}

export type Entry = Partial<Pick<Origin, 'inlinesValues'> & Pick<WorkScope, 'isDirect'>>

/** Runs `work` with the present stack remembered, for the calls that it makes after a wait. */
export function fromHere<T>(callee: Function, work: () => T, { inlinesValues, isDirect }: Entry = {}): T {
  const scope = currentScope()
  if (!scope) return work()
  const origin = takeOrigin(scope.origin, callee, FRAMES_AT_ENTRY, inlinesValues)
  return workScope.run({ owner: scope.owner, origin, isDirect }, work)
}

/** Marks methods by which the user's code enters a library that reaches its driver only later. */
export function markEntries(holder: object | undefined, names: string, entry?: Entry): void {
  for (const name of names.split(' ')) {
    intercept(holder, name, ({ args, proceed, wrapper }) => {
      endAtCallback(args)
      return fromHere(wrapper, proceed, entry)
    })
  }
}

/** For a pool, which hands a connection to one caller while another releases it. */
export function keepScopeAcross(holder: object | undefined, name: string): void {
  intercept(holder, name, ({ args, proceed }) => (endAtCallback(args), proceed()))
}

/**
 * Marks a query that only runs when it is awaited. `await` calls `then` from an empty stack, but it reads that member
 * at once, on the user's line.
 */
export function markLazyQuery(prototype: Prototype | undefined): void {
  const then = prototype && (Object.getOwnPropertyDescriptor(prototype, 'then')?.value as Callback | undefined)
  if (!then) return
  function get(): Callback {
    const scope = currentScope()
    if (!scope) return then!
    const entered = { owner: scope.owner, origin: takeOrigin(scope.origin, get, FRAMES_AT_ENTRY) }
    return function (...args) {
      return workScope.run(entered, () => then!.apply(this, args))
    }
  }
  function set(this: object, value: unknown): void {
    // oxlint-disable-next-line unicorn/no-thenable -- the library's own
    Object.defineProperty(this, 'then', { value, writable: true, configurable: true, enumerable: true })
  }
  // oxlint-disable-next-line unicorn/no-thenable -- the library's own
  Object.defineProperty(prototype, 'then', { get, set, configurable: true })
}
