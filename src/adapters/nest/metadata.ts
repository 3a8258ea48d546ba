// What the app's own decorators put on a route, such as `@Roles('admin')`. The values are those that guards would read;
// the source only words them.
import type { WrittenCall } from '../../source/index.ts'
import { valueText } from '../common/recording/value-text.ts'
import { metadata, metadataKeys } from './internals.ts'
import { isFrameworkKey, markings, type Marking } from './sites.ts'
import { composedGuards, writtenDecorator } from './written.ts'

/** `Reflector.createDecorator` makes a key that differs on every run. */
const RANDOM_KEY = /^[0-9a-f]{21}$/

const isFlag = (value: unknown): boolean => value === true || valueText(value) === '{}'

/** The words of some code, without what qualifies them: `Role.Admin` has the same one as `'admin'`. */
const wordsOf = (text: string): string =>
  (text.replace(/(?<!['"\w$.])(?:[A-Za-z_$][\w$]*\.)+/g, '').match(/[\p{L}\p{N}*_$-]+/gu) ?? []).join(' ').toLowerCase()

/** Whether the arguments tell the value. `@Roles(...STAFF)` reads the same whatever that list holds. */
function showsValue({ args }: WrittenCall, { key, value }: Marking): boolean {
  if (args.length === 0) return isFlag(value)
  return wordsOf(args.join(' ')) === wordsOf(valueText(value, String(key)))
}

function fromValue({ key, value, maker }: Pick<Marking, 'key' | 'value' | 'maker'>): string {
  const text = valueText(value, String(key))
  if (maker) return `@${maker}(${isFlag(value) ? '' : Array.isArray(value) ? text.slice(1, -1) : text})`
  return `@SetMetadata(${RANDOM_KEY.test(String(key)) ? '…' : valueText(key)}, ${text})`
}

function textsOf(marking: Marking, written: WrittenCall | undefined): string[] {
  const { key, value, maker } = marking
  if (!written || written.name === 'SetMetadata')
    return [fromValue(written ? { key, value, maker: undefined } : marking)]
  if (maker && maker !== written.name) return [written.text, fromValue(marking)]
  return [showsValue(written, marking) ? written.text : `${written.text} = ${valueText(value, String(key))}`]
}

function* lineageOf(target: object): Generator<object> {
  for (let holder: object | null = target; holder; holder = Object.getPrototypeOf(holder)) yield holder
}

/** `holder` and `property` say where the metadata is kept, and `target` and `member` what was decorated. */
function metadataOn(
  holder: object,
  property: string | undefined,
  target: object,
  member: string | undefined,
): string[] {
  const keys = metadataKeys(holder, property).filter(key => !isFrameworkKey(key))
  // Decorators run from the bottom up.
  return keys.toReversed().flatMap(key => {
    const value = metadata(key, holder, property)
    for (const owner of lineageOf(target)) {
      const marking = markings
        .get(owner)
        ?.get(member)
        ?.findLast(one => one.key === key)
      if (marking) return textsOf({ ...marking, value }, writtenDecorator(owner, member, marking))
    }
    return fromValue({
      key,
      value,
      maker: markings
        .get(holder)
        ?.get(undefined)
        ?.findLast(one => one.key === key)?.maker,
    })
  })
}

/** The controller's come first, and then the method's. */
export function metadataOf(controller: Function, methodName: string, handler: Function): string[] {
  const { prototype } = controller
  const texts = [
    ...metadataOn(controller, undefined, controller, undefined),
    ...composedGuards(controller, undefined),
    ...metadataOn(handler, undefined, prototype, methodName),
    ...metadataOn(prototype, methodName, prototype, methodName),
    ...composedGuards(prototype, methodName),
  ]
  return [...new Set(texts)].filter(text => !texts.some(other => other.startsWith(`${text} = `)))
}
