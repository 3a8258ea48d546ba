// Notes where the user's decorators and global registrations stand. Nest keeps only what they say.
import { userSite, type Site } from '../../errors/index.ts'
import { intercept } from '../common/intercept.ts'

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

interface Decoration {
  key: string
  args: unknown[]
  site: Site | null
}

const decorations = new WeakMap<object, Map<string | undefined, Decoration[]>>()
export const globalSites = new WeakMap<object, Site | null>()

function note(target: object, member: string | undefined, decoration: Decoration): void {
  if (!decorations.has(target)) decorations.set(target, new Map())
  const members = decorations.get(target)!
  members.set(member, [...(members.get(member) ?? []), decoration])
}

/** The decorator that set `key` on a class, or on a member of a prototype, naming `argument` if that is given. */
export function decoratorSite(target: any, member: string | undefined, key: string, argument?: unknown): Site | null {
  for (let holder = target; holder; holder = Object.getPrototypeOf(holder)) {
    const found = decorations.get(holder)?.get(member)?.find(one => one.key === key && (!argument || one.args.includes(argument)))
    if (found) return found.site
  }
  return member && target[member] ? decoratorSite(target[member], undefined, key, argument) : null
}

let isWatchingMetadata = false

export function watchDecorators(exports: Record<string | symbol, unknown>): void {
  if (exports[Symbol.toStringTag] === 'Module') return watchMetadata()
  for (const [name, key] of Object.entries(METADATA_KEYS)) {
    intercept(exports, name, ({ args, proceed }) => {
      const [decorator, written] = [proceed(), userSite()]
      return (target: object, member?: string, ...rest: unknown[]) => {
        // A decorator of the user's own may have made this one in another file; what counts is where that was used.
        const applied = userSite()
        note(target, member, { key, args, get site() { return written && written.file === applied?.file ? written : applied } })
        return decorator(target, member, ...rest)
      }
    })
  }
}

/** An ES module's exports cannot be replaced. Its decorators are seen only as they are applied, a line or two off. */
function watchMetadata(): void {
  if (isWatchingMetadata) return
  isWatchingMetadata = true
  const keys = new Set(Object.values(METADATA_KEYS))
  intercept(Reflect, 'defineMetadata', ({ args: [key, value, target], proceed }) => {
    if (keys.has(key)) note(target, undefined, { key, args: [value].flat(), site: userSite() })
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
