import type { Site } from '../../base/index.ts'
import { className, declaredName } from './names.ts'
import { decorations, type Decoration } from './sites.ts'
import { writtenDecorators, type WrittenDecorator } from '../../source/index.ts'

const HTTP_METHODS = 'Get|Post|Put|Patch|Delete|Options|Head|QueryMethod'
const WEBDAV_METHODS = 'Search|Propfind|Proppatch|Mkcol|Copy|Move|Lock|Unlock'

/** The decorators that set each key of metadata. */
const NAMES: Record<string, RegExp> = {
  path: new RegExp(`^(?:${HTTP_METHODS}|${WEBDAV_METHODS}|All|Sse|RequestMapping)$`),
  __guards__: /^UseGuards$/,
  __interceptors__: /^UseInterceptors$/,
  __pipes__: /^UsePipes$/,
  __exceptionFilters__: /^UseFilters$/,
  providers: /^Module$/,
}
const OTHER_NAMES =
  /^(?:Api[A-Z]\w*|Controller|Injectable|HttpCode|Header|Redirect|Render|Version|SetMetadata|SerializeOptions)$/

const isUsersOwn = (name: string) => !OTHER_NAMES.test(name) && !Object.values(NAMES).some(names => names.test(name))

function locate(
  { key, made, applied }: Decoration,
  owner: Function,
  member: string | undefined,
  argument?: object,
): Site | null {
  for (const site of [made, applied]) {
    const written = site && writtenDecorators(site.file, declaredName(owner), member)
    if (!written) continue
    // A built file, in which decorators have become calls.
    if (written.length === 0) return site
    const standard = written.filter(({ name }) => NAMES[key]!.test(name))
    const naming = argument && standard.find(({ text }) => text.split(/[^\w$]+/).includes(className(argument)))
    // A decorator of the user's own, such as `@Auth()`, makes Nest's in another file.
    const composed = written.find(({ name }) => isUsersOwn(name))
    return naming ?? (site === (made ?? applied) ? (standard[0] ?? composed) : (composed ?? standard[0])) ?? written[0]!
  }
  // The class is a package's, and the nearest line of the user's is only the import that loaded it.
  return null
}

/** The decorator that set `key` on a class, or on a member of a prototype, naming `argument` if that is given. */
export function decoratorSite(target: any, member: string | undefined, key: string, argument?: object): Site | null {
  const fits = (one: Decoration) => one.key === key && (!argument || one.args.includes(argument))
  for (let holder = target; holder; holder = Object.getPrototypeOf(holder)) {
    const method = member && Object.hasOwn(holder, member) ? holder[member] : undefined
    const found =
      decorations.get(holder)?.get(member)?.find(fits) ?? decorations.get(method)?.get(undefined)?.find(fits)
    if (found) return locate(found, member ? holder.constructor : holder, member, argument)
  }
  return null
}

/** What `@UseInterceptors(FileInterceptor('photo'))` calls its argument, where the decorator leaves no doubt. */
export function factoryNameAt(site: Site | null): string | undefined {
  const { name = '', args = [] } = (site ?? {}) as Partial<WrittenDecorator>
  const factories = (name.startsWith('Use') ? args : []).flatMap(item => /^([\w$]+)\s*\(/.exec(item)?.[1] ?? [])
  return factories.length === 1 ? factories[0] : undefined
}
