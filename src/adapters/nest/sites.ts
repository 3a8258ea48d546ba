// Notes where the user's decorators and global registrations stand. Nest keeps only what they say.
import { framesAbove, isForeignFile, userSite, type Site } from '../../base/index.ts'
import { currentApplication, onKeyedFunction, watchMetadata, type MetadataChange } from '../../process/decorators.ts'
import { intercept, undoAll, type Undo } from '../../process/patch.ts'

export const DECORATOR_FILES =
  /^decorators\/(?:http\/(?:request-mapping|sse)|core\/(?:use-\w+|exception-filters)|modules\/module)\.decorator\.js$/

/** Each decorator by the key of the metadata that it sets. */
const METADATA_KEYS: Record<string, string> = {
  RequestMapping: 'path',
  Sse: 'path',
  UseGuards: '__guards__',
  UseInterceptors: '__interceptors__',
  UsePipes: '__pipes__',
  UseFilters: '__exceptionFilters__',
  Module: 'providers',
}
const WATCHED_KEYS = new Set<unknown>(Object.values(METADATA_KEYS))

/** The keys of Nest's routing and injection, of its Swagger package and of the compiler. */
const FRAMEWORK_KEY = new RegExp(
  '^(?:path|method|host|imports|exports|providers|controllers|(?:design|self|optional|scope):\\w+|swagger/.*|__(?:' +
    'routeArguments|pipes|guards|interceptors|exceptionFilters|filterCatchExceptions|renderTemplate|httpCode|headers|' +
    'redirect|responsePassthrough|sse|sseOptions|version|injectable|controller|catch|entryProvider|module_path' +
    ')__.*)$',
)

export const isFrameworkKey = (key: unknown): boolean => typeof key === 'string' && FRAMEWORK_KEY.test(key)

export interface Decoration {
  key: string
  args: unknown[]
  /** Where `UseGuards(…)` or its like was called, and where the result was put on its target. */
  made: Site | null
  applied: Site | null
  /** The place of the written decorator that did this, among those of its class or member, from the top. */
  index?: number | undefined
}

/** A decorator's setting of metadata under a key of the app's own. */
export interface Marking {
  key: unknown
  value: unknown
  applied: Site | null
  index: number | undefined
  /** The function that called `SetMetadata`, such as `Roles`. */
  maker: string | undefined
}

/** Where something was given to a call, as its argument number `position`. */
export interface Handover {
  site: Site | null
  position: number
  count: number
}

type ByMember<T> = WeakMap<object, Map<string | undefined, T[]>>

export const decorations: ByMember<Decoration> = new WeakMap()
export const markings: ByMember<Marking> = new WeakMap()
export const globalHandovers = new WeakMap<object, Handover>()
/** For the classes that a package's factory made, such as `AuthGuard('jwt')`: the call of that factory. */
export const mixinSites = new WeakMap<object, Site | null>()

/** A decorator is made just before it is applied, so the last maker of a key is the one at work. */
const makers = new Map<unknown, string | undefined>()
let hasReplacedExports = false
let stopWatching: Undo | undefined

function note<T>(table: ByMember<T>, target: object, member: string | undefined, entry: T): void {
  if (!table.has(target)) table.set(target, new Map())
  const members = table.get(target)!
  members.set(member, [...(members.get(member) ?? []), entry])
}

function noteMetadata({ key, value, holder, application }: MetadataChange): void {
  const index = application?.index
  if (!isFrameworkKey(key)) {
    const marking = { key, value, index, applied: userSite(), maker: makers.get(key) }
    note(markings, application?.target ?? holder, application?.member, marking)
  } else if (key === 'scope:options' && !application) mixinSites.set(holder, userSite())
  else if (!hasReplacedExports && WATCHED_KEYS.has(key)) {
    // An ES module's exports cannot be replaced. Its decorators are seen as they set their metadata.
    const decoration = { key: key as string, args: [value].flat(), made: null, applied: userSite(), index }
    note(decorations, application?.target ?? holder, application?.member, decoration)
  }
}

function noteMaker(key: unknown, setter: Function): void {
  const caller = framesAbove(setter, 2)[1]
  const file = caller?.getFileName()
  const isOwn = isForeignFile(file) && !/[\\/]@nestjs[\\/]core[\\/]/.test(file)
  makers.set(key, isOwn ? caller!.getFunctionName()?.split('.').at(-1) : undefined)
}

/** From now until `stopWatchingDecorators`. Called again whenever reflect-metadata may have been loaded anew. */
export function watchDecoratorsRun(): void {
  stopWatching?.()
  stopWatching = undoAll([watchMetadata(noteMetadata), onKeyedFunction(noteMaker)])
}

export const isWatchingDecorators = (): boolean => stopWatching !== undefined

export function stopWatchingDecorators(): void {
  stopWatching?.()
  stopWatching = undefined
}

type DecoratorFactories = Record<string | symbol, unknown>

export function watchDecorators(exports: DecoratorFactories): void {
  hasReplacedExports = exports[Symbol.toStringTag] !== 'Module'
  if (!hasReplacedExports) return
  for (const [name, key] of Object.entries(METADATA_KEYS)) {
    intercept(exports, name, ({ args, proceed }) => {
      const [decorator, made] = [proceed(), userSite()]
      return (target: object, member?: string, ...rest: unknown[]) => {
        note(decorations, target, member, { key, args, made, applied: userSite(), index: currentApplication()?.index })
        return decorator(target, member, ...rest)
      }
    })
  }
}

export function watchGlobalEnhancers(application: object | undefined): void {
  for (const name of ['useGlobalGuards', 'useGlobalInterceptors', 'useGlobalPipes', 'useGlobalFilters']) {
    intercept<unknown, unknown[]>(application, name, ({ args, proceed }) => {
      args.forEach((enhancer, position) => {
        if (Object(enhancer) === enhancer)
          globalHandovers.set(enhancer as object, { site: userSite(), position, count: args.length })
      })
      return proceed()
    })
  }
}
