// The filters of Jinja2 in common use that Nunjucks lacks or gives another meaning.
import nunjucks from 'nunjucks'
import { escapeHtml, isTrue } from '../values.ts'

type Item = Record<string, unknown>
type Test = (value: unknown, ...args: unknown[]) => boolean

const { SafeString } = nunjucks.runtime
const byOrder = (a: string | number, b: string | number): number => (a < b ? -1 : a > b ? 1 : 0)
const unicodeEscape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`

/** `%s`, `%d` and `%f`, with a width and a precision. */
function format(pattern: string, ...values: unknown[]): string {
  return String(pattern).replace(/%(?:%|(0?)(\d*)(?:\.(\d+))?([sdf]))/g, (_, zero, width, precision = 6, kind) => {
    if (!kind) return '%'
    const value = values.shift()
    const text =
      kind === 's' ? String(value) : kind === 'd' ? String(Math.trunc(Number(value))) : Number(value).toFixed(precision)
    const sign = zero && text.startsWith('-') ? '-' : ''
    return sign + text.slice(sign.length).padStart(Number(width) - sign.length, zero || ' ')
  })
}

export function addJinja2Filters(environment: nunjucks.Environment): void {
  const replace = environment.getFilter('replace')
  const testOf = (name?: string): Test =>
    name ? (environment as unknown as { getTest(name: string): Test }).getTest(name) : isTrue
  const byAttribute =
    (wanted: boolean) =>
    (items: Iterable<Item>, attribute: string, test?: string, ...args: unknown[]) =>
      [...items].filter(item => testOf(test)(item[attribute], ...args) === wanted)

  const filters = {
    count: environment.getFilter('length'),
    format,
    min: (items: Iterable<number>) => [...items].toSorted(byOrder)[0],
    max: (items: Iterable<number>) => [...items].toSorted(byOrder).at(-1),
    unique: (items: Iterable<unknown>) => [...new Set(items)],
    map: (items: Iterable<Item>, how: string | { attribute: string }, ...args: unknown[]) =>
      Array.from(items, item =>
        typeof how === 'string' ? environment.getFilter(how)(item, ...args) : item[how.attribute],
      ),
    selectattr: byAttribute(true),
    rejectattr: byAttribute(false),
    tojson: (value: unknown) => new SafeString(JSON.stringify(value ?? null).replace(/[<>&']/g, unicodeEscape)),
    // The result of replacing in markup is markup, so what goes in must be escaped.
    replace(text: unknown, old: unknown, fresh: unknown, count?: number) {
      const needsEscaping = text instanceof SafeString && !(fresh instanceof SafeString)
      return replace(text, old, needsEscaping ? escapeHtml(String(fresh)) : fresh, count)
    },
  }
  for (const [name, filter] of Object.entries(filters)) environment.addFilter(name, filter)
}
