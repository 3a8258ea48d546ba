import { closest } from '../../base/index.ts'

/** Sections that give an app, in any of which a config URI's `#name` is looked for. */
export const APP_KINDS = ['app', 'pipeline', 'filter-app', 'composite']
const NAMED_KINDS = [...APP_KINDS, 'filter', 'server']
const OTHER_SPELLINGS = new Map([
  ['application', 'app'],
  ['composit', 'composite'],
])
const SINGLE_SECTIONS = [
  'DEFAULT',
  'pserve',
  'pshell',
  'proutes',
  'pcheck',
  'logging',
  'loggers',
  'handlers',
  'formatters',
]
const LOGGING_KINDS = ['logger', 'handler', 'formatter']

export function splitSectionName(section: string): [kind: string, name: string | undefined] {
  const colon = section.indexOf(':')
  return colon === -1 ? [section.trim(), undefined] : [section.slice(0, colon).trim(), section.slice(colon + 1).trim()]
}

/** `app:main` for `app`, `app: main` and `application:main`. */
export function fullSectionName(written: string): string {
  const [spelling, name] = splitSectionName(written)
  const kind = OTHER_SPELLINGS.get(spelling) ?? spelling
  return NAMED_KINDS.includes(kind) ? `${kind}:${name || 'main'}` : written.trim()
}

export function isKnownSection(section: string): boolean {
  return (
    NAMED_KINDS.includes(splitSectionName(section)[0]) ||
    SINGLE_SECTIONS.includes(section) ||
    LOGGING_KINDS.some(kind => section.startsWith(`${kind}_`))
  )
}

/** The section that an unknown one was probably meant to be. Any other belongs to some other tool. */
export function intendedSection(section: string): string | undefined {
  if (isKnownSection(section)) return undefined
  const [kind, name] = splitSectionName(section)
  if (name !== undefined) {
    const meant = closest(kind, NAMED_KINDS)
    return meant && `${meant}:${name}`
  }
  const [, head = '', tail] = /^([a-z]+)[_ .](.+)$/i.exec(section) ?? []
  if (NAMED_KINDS.includes(head)) return `${head}:${tail}`
  const loggingKind = closest(head, LOGGING_KINDS)
  return loggingKind ? `${loggingKind}_${tail}` : closest(section, [...NAMED_KINDS, ...SINGLE_SECTIONS])
}
