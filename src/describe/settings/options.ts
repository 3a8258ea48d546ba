import { UserError, didYouMean } from '../../base/index.ts'
import type { FormatOptions } from '../types.ts'
import { OPTION_KEY, type Setting, type Settings } from './settings.ts'
import { isDefault, toBoolean, toList } from './values.ts'

const DEFAULTS = {
  title: undefined,
  'endpoints.title': 'Endpoints',
  'legend.title': 'Legend',
  version: undefined,
  showUnderscore: false,
  showUndoc: true,
  showLegend: true,
  showBranches: false,
  pruneIndex: true,
  showRest: true,
  showImpl: false,
  showInfo: true,
  showName: true,
  showDecorated: true,
  showExtra: true,
  showMethods: true,
  showIds: true,
  showDynamic: true,
  showGenerator: true,
  showGenVersion: true,
  showLocation: true,
  ascii: false,
  maxdepth: 1024,
  width: undefined,
  maxDocColumn: undefined,
  minDocLength: 20,
  cssEmbed: true,
  rstMax: false,
  rstPdfkit: true,
  stubFormat: '{{{}}}',
  dynamicFormat: '{}/?',
  restFormat: '<{}>',
  restVerbs: undefined,
  encoding: 'UTF-8',
}
const NUMBERS = new Set(['maxdepth', 'width', 'maxDocColumn', 'minDocLength'])
const LARGEST_NUMBER = 10_000
/** These read files or run code, so a request may never set them. */
const PRIVILEGED = new Set(['cssPath', 'filters', 'pdfkit.fonts'])

export const OPTION_NAMES = [...Object.keys(DEFAULTS), ...PRIVILEGED, 'pdfkit.options']

export const isOptionName = (name: string): boolean => OPTION_NAMES.includes(name) || name.startsWith('pdfkit.options.')

/** The names under which a stack of formats finds its settings, the least specific first. */
function cascade(stack: string[]): string[] {
  return stack.flatMap((_, length) =>
    stack.slice(length).map((_name, start) => stack.slice(start, start + length + 1).join('+')),
  )
}

export function unknownOption(
  name: string,
  { key, place }: Pick<Setting, 'key' | 'place'>,
  more: string[] = [],
): UserError {
  const names = [...OPTION_NAMES, ...more]
  return new UserError(`There is no option "${name}"${key === name ? '' : ` (in ${key})`}.`, {
    place,
    remedy: `${didYouMean(name, names)}The options are ${names.join(', ')}.`,
  })
}

function convert(name: string, { key, value, place }: Setting): unknown {
  const refuse = (wanted: string): never => {
    throw new UserError(`${key} cannot be "${String(value)}".`, { place, remedy: `Give it ${wanted}.` })
  }
  const fallback: unknown = Reflect.get(DEFAULTS, name)
  if (typeof fallback === 'boolean') return toBoolean(value) ?? refuse('true or false')
  if (value === null) return fallback
  if (name === 'restVerbs') return toList(value).flatMap(verb => String(verb).toUpperCase().split(','))
  if (!NUMBERS.has(name)) return Object.hasOwn(DEFAULTS, name) ? String(value) : value
  const fits = /^\d+$/.test(String(value)) && Number(value) <= LARGEST_NUMBER
  return fits ? Number(value) : refuse(`a whole number from 0 to ${LARGEST_NUMBER}`)
}

/** Refuses an unknown option or a bad value, whichever format it is for. */
export function checkOptions(settings: Settings, isBuiltIn: (format: string) => boolean): void {
  const hasRenderer = [...settings.keys()].some(name => name.endsWith('.renderer'))
  for (const [name, setting] of settings) {
    const [, formats, , option] = OPTION_KEY.exec(name) ?? []
    if (option === undefined || isDefault(setting.value)) continue
    const format = formats?.split('+').at(-1)
    // A custom format has options of its own.
    const isOpen = format === undefined ? hasRenderer : !isBuiltIn(format) || settings.has(`format.${format}.renderer`)
    if (!isOptionName(option) && !isOpen) throw unknownOption(option, setting)
    convert(option, setting)
  }
}

function fromQuery(settings: Settings, formats: string[], query: Iterable<[string, string]>): [string, Setting][] {
  const rule = ['format.request', ...formats.map(format => `format.${format}.request`)]
    .map(name => settings.get(name))
    .findLast(setting => setting !== undefined)
  const listed = toList(rule?.value)
  const all = toBoolean(rule?.value ?? false)
  const isAllowed = (name: string): boolean =>
    all === undefined
      ? listed.includes(name) || listed.includes(name.replace(/(?<=^pdfkit\.options)\..*/, ''))
      : all && isOptionName(name)
  return [...query]
    .filter(([name]) => isAllowed(name) && !PRIVILEGED.has(name))
    .map(([name, value]) => [name, { key: name, value, from: '', place: { file: QUERY } }])
}

/** The place of an error that a request's query is to blame for. */
export const QUERY = 'query'

export interface OptionSources {
  settings: Settings
  query?: Iterable<[string, string]> | undefined
  /** Beat every setting. */
  forced?: Settings | undefined
  request?: unknown
}

export interface ResolvedOptions {
  options: FormatOptions
  /** Where each option that is not at its default was set. */
  chosen: Settings
}

/** From weakest to strongest: defaults for all formats, for this format, the query, overrides for all, for this one. */
export function resolveOptions(
  formatstack: string[],
  { settings, query = [], forced, request }: OptionSources,
): ResolvedOptions {
  const formats = cascade(formatstack)
  const level = (name: string): [string, Setting][] =>
    [`format.${name}.`, ...formats.map(format => `format.${format}.${name}.`)].flatMap(start =>
      [...settings]
        .filter(([key]) => key.startsWith(start))
        .map(([key, setting]): [string, Setting] => [key.slice(start.length), setting]),
    )
  const chosen: Settings = new Map()
  for (const [name, setting] of [
    ...level('default'),
    ...fromQuery(settings, formats, query),
    ...level('override'),
    ...(forced ?? []),
  ]) {
    // Deleting first keeps the map in order of strength.
    chosen.delete(name)
    if (!isDefault(setting.value)) chosen.set(name, setting)
  }
  const given = Object.fromEntries(Array.from(chosen, ([name, setting]) => [name, convert(name, setting)]))
  return { options: { ...DEFAULTS, ...given, formatstack, request }, chosen }
}
