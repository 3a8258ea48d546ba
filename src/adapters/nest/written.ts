// How the user wrote a decorator, or the argument that gave an enhancer.
import type { Site } from '../../base/index.ts'
import { writtenCallAt, writtenDecorators, type WrittenCall } from '../../source/index.ts'
import { declaredName, isMixin } from './names.ts'
import { decorations, mixinSites, type Handover } from './sites.ts'

const CALL_WITH_ARGUMENTS = /^(?:new )?([\w$.]+\([^)].*)$/

const callAt = (site: Site | null | undefined): WrittenCall | undefined => (site ? writtenCallAt(site) : undefined)

/** The decorator at `index` on a class, or on the member of a prototype. A built file has none. */
export function writtenDecorator(
  target: object,
  member: string | undefined,
  { applied, index }: { applied: Site | null; index?: number | undefined },
): WrittenCall | undefined {
  if (!applied || index === undefined) return undefined
  const owner = (member ? target.constructor : target) as Function
  return writtenDecorators(applied.file, declaredName(owner), member)?.[index]
}

/** The argument at a position, if it is a call with arguments of its own: `AuthGuard('jwt')`, `new Limit(5)`. */
function callAmong(args: string[] | undefined, position: number, count: number): string | undefined {
  const text = args?.length === count && !args.some(arg => arg.startsWith('...')) ? args[position] : undefined
  return CALL_WITH_ARGUMENTS.exec(text ?? '')?.[1]
}

function factoryCall(given: object): string | undefined {
  const call = isMixin(given) ? callAt(mixinSites.get(given)) : undefined
  // A compiler's map may lead to the call around it.
  if (call?.name.startsWith('Use')) return callAmong(call.args, 0, 1)
  return call && call.name !== 'mixin' && call.args.length > 0 ? call.text : undefined
}

export function annotationOfGlobal(handover: Handover | undefined): string | undefined {
  return handover && callAmong(callAt(handover.site)?.args, handover.position, handover.count)
}

/** The call that made an enhancer which a decorator gave, under `key`, to a class or to the member of a prototype. */
export function annotationOfDecorated(
  given: object,
  target: object,
  member: string | undefined,
  key: string,
): string | undefined {
  for (let holder: object | null = target; holder; holder = Object.getPrototypeOf(holder)) {
    const all = decorations.get(holder)?.get(member) ?? []
    const found = all.find(one => one.key === key && one.args.includes(given))
    if (!found) continue
    const written = writtenDecorator(holder, member, found)
    // Within a composed decorator, it is the call of `UseGuards` that has the arguments.
    const call = written?.name.startsWith('Use') ? written : callAt(found.made)
    const annotation =
      call?.name.startsWith('Use') && callAmong(call.args, found.args.indexOf(given), found.args.length)
    if (annotation) return annotation
  }
  return factoryCall(given)
}

/** The decorators of the user's own that give a class or a method its guards, such as `@Auth('admin')`. */
export function composedGuards(target: object, member: string | undefined): string[] {
  return (decorations.get(target)?.get(member) ?? []).flatMap(decoration => {
    const written = decoration.key === '__guards__' ? writtenDecorator(target, member, decoration) : undefined
    return written && written.name !== 'UseGuards' ? written.text : []
  })
}
