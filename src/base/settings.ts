import { UserError } from './index.ts'

type Settings = Record<string, unknown>

export interface KnownSetting {
  type: 'boolean' | 'string' | 'list' | 'size' | 'count'
  default: boolean | string | number | readonly string[]
  /** Earlier names, which are still read. */
  oldNames?: string[]
  /** A setting that, when true, turns this one on. */
  impliedBy?: string[]
}

const MIB = 1024 * 1024
const flag = (oldNames: string[], impliedBy: string[] = []): KnownSetting => ({
  type: 'boolean',
  default: false,
  oldNames,
  impliedBy,
})

/** Our own settings. One that implies another stands before it. */
export const KNOWN_SETTINGS: Readonly<Record<string, KnownSetting>> = {
  'pyramid.debug_all': flag(['debug_all']),
  'pyramid.debug_authorization': flag(['debug_authorization'], ['pyramid.debug_all']),
  'pyramid.debug_notfound': flag(['debug_notfound'], ['pyramid.debug_all']),
  'pyramid.debug_routematch': flag(['debug_routematch'], ['pyramid.debug_all']),
  'pyramid.debug_templates': flag(['debug_templates'], ['pyramid.debug_all']),
  'pyramid.reload_all': flag(['reload_all']),
  'pyramid.reload_templates': flag(['reload_templates'], ['pyramid.reload_all']),
  'pyramid.reload_assets': flag(
    ['reload_assets', 'pyramid.reload_resources', 'reload_resources'],
    ['pyramid.reload_all'],
  ),
  'pyramid.prevent_http_cache': flag(['prevent_http_cache']),
  'pyramid.prevent_cachebust': flag(['prevent_cachebust']),
  'pyramid.default_locale_name': { type: 'string', default: 'en', oldNames: ['default_locale_name'] },
  'pyramid.csrf_trusted_origins': { type: 'list', default: [], oldNames: ['csrf_trusted_origins'] },
  'pyramid.includes': { type: 'list', default: [], oldNames: ['pyramid.include'] },
  'pyramid.tweens': { type: 'list', default: [] },
  'pyramid.max_body_size': { type: 'size', default: 10 * MIB },
  'pyramid.max_upload_size': { type: 'size', default: 1024 * MIB },
  'pyramid.upload_dir': { type: 'string', default: '' },
  'pyramid.max_form_keys': { type: 'count', default: 10_000 },
  'pyramid.max_depth': { type: 'count', default: 100 },
}

const TRUE_WORDS = new Set(['true', 't', 'yes', 'y', 'on', '1'])
const FALSE_WORDS = new Set(['false', 'f', 'no', 'n', 'off', '0', '', 'none', 'null', 'undefined'])
const wordOf = (value: unknown): string => String(value).trim().toLowerCase()

/** True for `true`, `t`, `yes`, `y`, `on` and `1`, in any letter case; false for all else. */
export function asBool(value: unknown): boolean {
  return TRUE_WORDS.has(wordOf(value))
}

/** Whether `asBool` understands a value, rather than taking it as false for want of better. */
export function isBoolWord(value: unknown): boolean {
  return asBool(value) || FALSE_WORDS.has(wordOf(value))
}

/** Text split on white space, or with `flatten: false` on line breaks alone. A list is kept as it is. */
export function asList(value: unknown, { flatten = true }: { flatten?: boolean } = {}): string[] {
  if (value === undefined || value === null) return []
  if (Array.isArray(value)) return [...value]
  if (typeof value !== 'string')
    return [typeof value === 'number' || typeof value === 'boolean' ? String(value) : (value as string)]
  return value
    .split(flatten ? /\s+/ : /[\r\n]+/)
    .map(item => item.trim())
    .filter(Boolean)
}

/** A number of bytes, from a number or from text such as `512`, `64KB` or `10 MiB`. Every unit counts in 1024s. */
export function asSize(value: unknown, name: string): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) *([kmgt]?)(?:i?b)?$/.exec(wordOf(value).replaceAll('_', '')) ?? []
  if (amount !== undefined) return Math.floor(Number(amount) * 1024 ** (unit ? 'kmgt'.indexOf(unit) + 1 : 0))
  if (value === Infinity) return value
  throw new UserError(`${name} must be a size, not "${String(value)}".`, {
    remedy: 'Write bytes, or a size such as 20MiB.',
  })
}

function asCount(value: unknown, name: string): number {
  const word = wordOf(value).replaceAll('_', '')
  if (/^\d+$/.test(word) || value === Infinity) return Number(value === Infinity ? value : word)
  throw new UserError(`${name} must be a whole number, not "${String(value)}".`, { remedy: 'Write digits alone.' })
}

export function isMapping(value: unknown): value is Settings {
  if (typeof value !== 'object' || value === null) return false
  const prototype = Object.getPrototypeOf(value)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}

/** The keys that lead to a dotted name, which may be written flat (`a.b`), nested (`a: { b }`) or partly each. */
export function pathOfSetting(settings: Settings, name: string): string[] | undefined {
  if (Object.hasOwn(settings, name)) return [name]
  for (let dot = name.indexOf('.'); dot !== -1; dot = name.indexOf('.', dot + 1)) {
    const head = name.slice(0, dot)
    const inner = Object.hasOwn(settings, head) ? settings[head] : undefined
    const rest = isMapping(inner) ? pathOfSetting(inner, name.slice(dot + 1)) : undefined
    if (rest) return [head, ...rest]
  }
  return undefined
}

/** The value under a dotted name, flat or nested. */
export function lookupSetting(settings: Settings, name: string): unknown {
  return pathOfSetting(settings, name)?.reduce<unknown>((value, key) => (value as Settings)[key], settings)
}

export function convertSetting(name: string, { type }: KnownSetting, value: unknown): unknown {
  if (type === 'boolean') return asBool(value)
  if (type === 'list') return asList(value)
  if (type === 'string') return String(value)
  return type === 'size' ? asSize(value, name) : asCount(value, name)
}

/**
 * A copy in which each of our own settings stands flat, with its type or its default, also under its old unprefixed
 * name. One that has such a name is overridden by the environment: `PYRAMID_DEBUG_NOTFOUND=1`.
 */
export function typedSettings(settings: Settings = {}): Settings {
  const typed = { ...settings }
  for (const [name, known] of Object.entries(KNOWN_SETTINGS)) {
    const { oldNames = [], impliedBy = [] } = known
    const bare = name.slice('pyramid.'.length)
    const hasBareName = oldNames.includes(bare)
    const candidates = [name, ...oldNames].map(each => lookupSetting(settings, each))
    if (hasBareName) candidates.unshift(process.env[`PYRAMID_${bare.toUpperCase()}`] || undefined)
    const written = candidates.find(value => value !== undefined && value !== null)
    const value = impliedBy.some(other => typed[other]) || convertSetting(name, known, written ?? known.default)
    typed[name] = value
    if (hasBareName) typed[bare] = value
    if (isMapping(typed.pyramid) && Object.hasOwn(typed.pyramid, bare))
      typed.pyramid = { ...typed.pyramid, [bare]: value }
  }
  return typed
}
