import { UserError, didYouMean } from '../../../base/index.ts'
import {
  asBool,
  asList,
  lookupSetting,
  type Configurator,
  type HttpException,
  type HttpRequest,
  type HttpResponse,
} from '../../../index.ts'
import { functionSetting } from '../function-setting.ts'
import { isMapping, type Limits, type Mapping } from './tree.ts'

export const FORMATS = ['json', 'yaml', 'xml'] as const
export type Format = (typeof FORMATS)[number]
export type Parser = (text: string) => unknown

export interface InputOptions {
  enabled: boolean
  attribute: string
  deep: boolean
  requireMapping: boolean
  failUnknown: boolean
  limits: Pick<Limits, 'index' | 'yamlTokens'>
  covers(path: string): boolean
  onError: ((request: HttpRequest, error: HttpException) => HttpResponse | Promise<HttpResponse>) | undefined
  /** The formats that are switched on, each with the app's own parser if it has one. */
  formats: Map<Format, Parser | undefined>
}

const PREFIX = 'pyramid_input.'
const KNOWN = [
  'enabled',
  'attribute-name',
  'combine.deep',
  'include',
  'exclude',
  'require-dict',
  'fail-unknown',
  'error-handler',
  'max-index',
  'yaml.max-tokens',
  // Accepted and without effect, since the input is always made of plain objects.
  'native-dict',
  ...FORMATS.flatMap(format => [`${format}.enable`, `${format}.parser`]),
].map(name => PREFIX + name)

function refuseUnknown(settings: Mapping, parent = ''): void {
  for (const [key, value] of Object.entries(settings)) {
    const name = parent + key
    if (!`${name}.`.startsWith(PREFIX) || KNOWN.includes(name)) continue
    if (isMapping(value)) refuseUnknown(value, `${name}.`)
    else
      throw new UserError(`There is no setting ${name}.`, {
        remedy: `${didYouMean(name, KNOWN)}See docs/framework/input.md for the list.`,
      })
  }
}

async function pathFilter(include: string[], exclude: string[]): Promise<(path: string) => boolean> {
  if (include.length + exclude.length === 0) return () => true
  const { default: picomatch } = await import('picomatch')
  const isIncluded =
    include.length === 0 || include.includes('/**') ? () => true : picomatch(include, { dot: true, windows: false })
  const isExcluded = picomatch(exclude, { dot: true, windows: false })
  return path => isIncluded(path) && !isExcluded(path)
}

export async function readOptions(config: Configurator): Promise<InputOptions> {
  const { settings } = config.registry
  refuseUnknown(settings)
  const setting = (name: string) => lookupSetting(settings, PREFIX + name)
  const isOn = (name: string) => asBool(setting(name) ?? true)
  function count(name: string, fallback: number): number {
    const value = String(setting(name) ?? fallback)
    if (/^\d{1,15}$/.test(value)) return Number(value)
    throw new UserError(`${PREFIX}${name} must be a whole number, not "${value}".`, { remedy: 'Write digits alone.' })
  }

  const formats = new Map<Format, Parser | undefined>()
  for (const format of FORMATS) {
    if (isOn(`${format}.enable`)) formats.set(format, await functionSetting(config, `${PREFIX}${format}.parser`))
  }
  return {
    enabled: isOn('enabled'),
    attribute: String(setting('attribute-name') || 'input'),
    deep: isOn('combine.deep'),
    requireMapping: isOn('require-dict'),
    failUnknown: isOn('fail-unknown'),
    limits: { index: count('max-index', 1_000_000), yamlTokens: count('yaml.max-tokens', 500_000) },
    covers: await pathFilter(asList(setting('include')), asList(setting('exclude'))),
    onError: await functionSetting(config, `${PREFIX}error-handler`),
    formats,
  }
}
