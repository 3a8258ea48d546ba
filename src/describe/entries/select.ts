import { UserError, messageOf } from '../../base/index.ts'
import type { Setting } from '../settings/settings.ts'
import { toList } from '../settings/values.ts'
import type { Entry, FormatOptions } from '../types.ts'
import { beneath } from './paths.ts'

type Test = (path: string) => boolean

/** Reads `/source/flags`, where another mark may stand for the slashes. Anything else is a glob. */
function toRegExp(text: string, { key, place }: Setting): RegExp | undefined {
  const [, mark, source = '', flags = ''] = /^([/:#|~%@,;=!+])(.+)\1([ilmsux]*)$/s.exec(text) ?? []
  const isPath =
    mark === '/' && (/^\*|(.).*\1/.test(source[0] === '*' ? source : flags) || /^[^^].*(?<!\\)\//.test(source))
  if (mark === undefined || (isPath && !/\$$|\.[*+]/.test(source))) return undefined
  const compact = flags.includes('x') ? source.replace(/(\\.|\[(?:\\.|[^\]])*\])|\s+|#.*/g, '$1') : source
  try {
    return new RegExp(compact, flags.replace(/[lx]/g, ''))
  } catch (error) {
    throw new UserError(`${key}: ${messageOf(error)}.`, {
      place,
      remedy: 'Write a glob such as /api/**, or a regular expression such as /^\\/api/i.',
    })
  }
}

async function toTests(setting: Setting | undefined): Promise<Test[]> {
  const tests: Test[] = []
  for (const item of toList(setting?.value)) {
    const regex = item instanceof RegExp ? item : toRegExp(String(item), setting!)
    if (regex) tests.push(path => path.search(regex) !== -1)
    else {
      const { default: picomatch } = await import('picomatch')
      const matches = picomatch(String(item), { dot: true, windows: false })
      tests.push(path => matches(path) || matches(path.replace(/(?<=.)\/$/, '')))
    }
  }
  return tests
}

/** Whether `include` and then `exclude` let an entry through. Each looks at both spellings of its path. */
export async function patternTest(include?: Setting, exclude?: Setting): Promise<(entry: Entry) => boolean> {
  const [allowed, denied] = [await toTests(include), await toTests(exclude)]
  const anyOf = (tests: Test[], { path, route }: Entry): boolean =>
    tests.some(test => test(path) || test(route.pattern))
  return entry => (allowed.length === 0 || anyOf(allowed, entry)) && !anyOf(denied, entry)
}

export const isDynamic = ({ route }: Entry): boolean => route.opaque || (!route.shape && route.origin !== 'traversal')

export const hasUnderscore = ({ path }: Entry, root: string): boolean => !!beneath(root, path)?.includes('/_')

export function isInView(entry: Entry, root: string, { maxdepth, showDynamic, restVerbs }: FormatOptions): boolean {
  const rest = beneath(root, entry.path)
  if (rest === undefined || (!showDynamic && isDynamic(entry))) return false
  if (restVerbs && entry.method !== null && entry.method !== '*' && !restVerbs.includes(entry.method)) return false
  return rest.length <= maxdepth || rest.split('/').filter(Boolean).length <= maxdepth
}

export function isDocumented({ doc, summary, params, returns, raises }: Entry): boolean {
  return (
    !!(doc || summary) || returns.length + raises.length > 0 || params.some(param => param.doc || param.in !== 'path')
  )
}
