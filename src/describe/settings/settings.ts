import { join } from 'node:path'
import { UserError, didYouMean, type Place } from '../../base/index.ts'
import { SETTINGS_FILE } from '../../base/keys.ts'

export interface Setting {
  /** As the user wrote it, for messages. */
  key: string
  value: unknown
  /** The file that a relative spec or path in the value starts from. */
  from: string
  place: Place | undefined
}

/** By dotted key, without the prefix. */
export type Settings = Map<string, Setting>

const GENERAL_SETTINGS = [
  'prefixes',
  'class',
  'attach',
  'permission',
  'fullname',
  'basename',
  'index-redirect',
  'base-redirect',
  'inspect',
  'include',
  'exclude',
  'hide',
  'entries.parsers',
  'entries.filters',
  'formats',
  'format.default',
  'format.request',
]

const OTHER_NAMES = new Map([
  ['filename', 'fullname'],
  ['redirect', 'basename'],
  ['filters', 'entries.filters'],
  ['indexRedirect', 'index-redirect'],
  ['baseRedirect', 'base-redirect'],
])

/** `format.FORMAT.LEVEL.OPTION`, where the format may be missing. */
export const OPTION_KEY = /^format\.(?:(?!default\.|override\.)([^.]+)\.)?(default|override)\.(.+)$/
const FORMAT_KEY = /^format\.[^.]+\.(?:renderer|request|contentType)$/

function* flatten(values: object, path = ''): Generator<[string, unknown]> {
  for (const [name, value] of Object.entries(values)) {
    const isNested =
      typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value))
    if (isNested) yield* flatten(value, `${path}${name}.`)
    else if (value !== undefined) yield [path + name, value]
  }
}

export interface Source {
  /** Only the keys under it are read. */
  prefix?: string | undefined
  placeOf?: ((key: string) => Place | undefined) | undefined
}

/** Reads flat or nested settings. */
export function readSettings(values: object, { prefix, placeOf }: Source = {}): Settings {
  const file: string | undefined = Reflect.get(values, SETTINGS_FILE)
  const from = file ?? join(process.cwd(), 'package.json')
  const start = prefix === undefined ? '' : `${prefix}.`
  const ours = Object.entries(values).filter(([key]) => key.startsWith(start) || start.startsWith(`${key}.`))
  const settings: Settings = new Map()
  for (const [key, value] of flatten(Object.fromEntries(ours))) {
    if (!key.startsWith(start)) continue
    const name = key.slice(start.length)
    const place = placeOf?.(key) ?? (file === undefined ? undefined : { file })
    settings.set(OTHER_NAMES.get(name) ?? name, { key, value, from, place })
  }
  return settings
}

export const isSettingName = (name: string): boolean =>
  GENERAL_SETTINGS.includes(name) || OPTION_KEY.test(name) || FORMAT_KEY.test(name)

export function checkSettingNames(settings: Settings, optionNames: string[]): void {
  for (const [name, { key, place }] of settings) {
    if (isSettingName(name)) continue
    const start = key.slice(0, key.length - name.length)
    const remedy = optionNames.includes(name)
      ? `It is a format option: write ${start}format.default.${name}.`
      : `${didYouMean(name, GENERAL_SETTINGS)}The settings are ${GENERAL_SETTINGS.join(', ')}.`
    throw new UserError(`There is no setting "${key}".`, { place, remedy })
  }
}
