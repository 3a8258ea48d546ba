// Writes a value that the app holds much as it would be written in source, on one line and the same on every run.
import { maskLiteral, secrecyOfKey } from '../../../source/secret-literals.ts'
import { ANONYMOUS, functionName } from '../naming/function-name.ts'

const DEEPEST = 6

const quoted = (text: string): string =>
  `'${JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`

/** Getters are not run. */
function membersOf(value: object, above: object[], name: string): string {
  const members = Object.entries(Object.getOwnPropertyDescriptors(value)).flatMap(([key, property]) => {
    if (!property.enumerable) return []
    const text = 'value' in property ? write(property.value, secrecyOfKey(name) === 'certain' ? name : key, above) : '…'
    return `${/^[\w$]+$/.test(key) ? key : quoted(key)}: ${text}`
  })
  return members.length > 0 ? `{ ${members.join(', ')} }` : '{}'
}

function write(value: unknown, name: string, above: object[]): string {
  if (typeof value === 'string') return quoted(maskLiteral(value, name))
  if (typeof value === 'function') return functionName(value)
  if (typeof value !== 'object' || value === null || value instanceof RegExp) return String(value)
  if (above.includes(value) || above.length >= DEEPEST) return '…'
  const within = [...above, value]
  if (Array.isArray(value) || value instanceof Set || value instanceof Map)
    return `[${Array.from(value as Iterable<unknown>, item => write(item, name, within)).join(', ')}]`
  const type: unknown = Object.getPrototypeOf(value)?.constructor
  if (typeof type !== 'function' || type.name === 'Object') return membersOf(value, within, name)
  // What an instance holds may be a whole service, or differ from run to run, so only its plain fields count.
  const fields = Object.entries(Object.getOwnPropertyDescriptors(value)).filter(
    ([, { value: field }]) => [field].flat().every(item => Object(item) !== item) && field !== undefined,
  )
  const shown =
    fields.length > 0 ? ` ${membersOf(Object.defineProperties({}, Object.fromEntries(fields)), within, name)}` : ''
  return `${type.name || ANONYMOUS}${shown}`
}

/** `name` is what the value stands under, which may tell that it is a secret. */
export const valueText = (value: unknown, name = ''): string => write(value, name, [])
