// Notes where the user's decorators and global registrations stand. Nest keeps only what they say.
import { userSite, type Site } from '../../base/index.ts'
import { intercept } from '../../process/patch.ts'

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

export interface Decoration {
  key: string
  args: unknown[]
  /** Where `UseGuards(…)` or its like was called, and where the result was put on its target. */
  made: Site | null
  applied: Site | null
}

export const decorations = new WeakMap<object, Map<string | undefined, Decoration[]>>()
export const globalSites = new WeakMap<object, Site | null>()

function note(target: object, member: string | undefined, decoration: Decoration): void {
  if (!decorations.has(target)) decorations.set(target, new Map())
  const members = decorations.get(target)!
  members.set(member, [...(members.get(member) ?? []), decoration])
}

let isWatchingMetadata = false

export function watchDecorators(exports: Record<string | symbol, unknown>): void {
  if (exports[Symbol.toStringTag] === 'Module') return watchMetadata()
  for (const [name, key] of Object.entries(METADATA_KEYS)) {
    intercept(exports, name, ({ args, proceed }) => {
      const [decorator, made] = [proceed(), userSite()]
      return (target: object, member?: string, ...rest: unknown[]) => {
        note(target, member, { key, args, made, applied: userSite() })
        return decorator(target, member, ...rest)
      }
    })
  }
}

/** An ES module's exports cannot be replaced. Its decorators are seen as they set their metadata. */
function watchMetadata(): void {
  if (isWatchingMetadata) return
  isWatchingMetadata = true
  const keys = new Set(Object.values(METADATA_KEYS))
  intercept(Reflect, 'defineMetadata', ({ args: [key, value, target], proceed }) => {
    if (keys.has(key)) note(target, undefined, { key, args: [value].flat(), made: null, applied: userSite() })
    return proceed()
  })
}

export function watchGlobalEnhancers(application: object): void {
  for (const name of ['useGlobalGuards', 'useGlobalInterceptors', 'useGlobalPipes', 'useGlobalFilters']) {
    intercept(application, name, ({ args, proceed }) => {
      for (const enhancer of args) if (Object(enhancer) === enhancer) globalSites.set(enhancer, userSite())
      return proceed()
    })
  }
}
