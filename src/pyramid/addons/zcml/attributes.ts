import { didYouMean, UserError } from '../../../base/index.ts'
import { not, type Configurator } from '../../../index.ts'
import { specOf } from './dotted-name.ts'
import { builtInSpec, globalErrorClass } from './known-names.ts'
import type { Declaration } from './read-xml.ts'

/** Whatever the configurator's method takes; it checks the values, and names the element's line. */
export type Options = Record<string, any>

const OLD_NAMES: Record<string, string> = { for: 'context', for_: 'context', template: 'renderer' }
const OBJECTS = new Set([
  'view',
  'context',
  'containment',
  'requestType',
  'factory',
  'handler',
  'mapper',
  'pregenerator',
  'callback',
  'negotiator',
])
const OBJECT_LISTS = new Set(['decorator', 'customPredicates'])
const FLAGS = new Set([
  'xhr',
  'useGlobalViews',
  'static',
  'isAuthenticated',
  'requireCsrf',
  'appendSlash',
  'exceptionOnly',
  'cacheBust',
  'cachebust',
  'dotfiles',
  'followSymlinks',
  'inheritSlash',
  'secure',
  'includeIp',
  'httpOnly',
])
const NUMBERS = new Set(['httpCache', 'cacheMaxAge', 'timeout', 'reissueTime', 'maxAge'])
const METHOD = /^(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS)$/

/** `route_name`, `route-name` and `routeName` are one attribute. */
export function optionName(attribute: string): string {
  if (Object.hasOwn(OLD_NAMES, attribute)) return OLD_NAMES[attribute]!
  return attribute.replace(/[_-]([a-z])/g, (_, letter: string) => letter.toUpperCase())
}

export const splitList = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean)

function methodsIn(text: string): unknown {
  const negated = /^(?:!|not\s)\s*/.exec(text)?.[0]
  const methods = splitList(text.slice(negated?.length).toUpperCase())
  const value = methods.length === 1 ? methods[0]! : methods
  return negated ? not(value) : value
}

async function valueOf(config: Configurator, { place }: Declaration, name: string, text: string): Promise<unknown> {
  const load = (dotted: string): Promise<unknown> =>
    config.resolve(globalErrorClass(dotted) ?? builtInSpec(dotted) ?? specOf(dotted, place))
  const refuse = (remedy: string): never => {
    throw new UserError(`"${text}" is no value for ${name}.`, { place, remedy })
  }
  if (OBJECTS.has(name)) return text === '*' || text === '' ? undefined : load(text)
  if (OBJECT_LISTS.has(name)) return Promise.all(splitList(text).map(load))
  if (name === 'requestMethod') return methodsIn(text)
  if (NUMBERS.has(name)) return /^\d+$/.test(text) ? Number(text) : refuse('Write a whole number of seconds.')
  if (!FLAGS.has(name)) return text
  if (/^(?:true|t|yes|y|on|1)$/i.test(text)) return true
  return /^(?:false|f|no|n|off|0)$/i.test(text) ? false : refuse('Write true or false.')
}

/** The attributes under the names of the options that they stand for, as texts. */
export function textsOf({ name: tag, attributes, place }: Declaration, allowed?: string[]): Map<string, string> {
  const texts = new Map<string, string>()
  for (const [attribute, text] of attributes) {
    // Before there was request_method, request_type took a method.
    const name = optionName(attribute) === 'requestType' && METHOD.test(text) ? 'requestMethod' : optionName(attribute)
    if (allowed && !allowed.includes(name)) {
      const remedy = `${didYouMean(name, allowed)}It takes ${allowed.join(', ') || 'none'}.`
      throw new UserError(`<${tag}> has no attribute "${attribute}".`, { place, remedy })
    }
    if (texts.has(name))
      throw new UserError(`<${tag}> gives ${name} twice.`, { place, remedy: `Remove "${attribute}".` })
    texts.set(name, text)
  }
  return texts
}

/** The attributes as options, with names loaded and texts converted. Without `allowed`, any attribute passes. */
export async function optionsOf(config: Configurator, declaration: Declaration, allowed?: string[]): Promise<Options> {
  const entries: [string, unknown][] = []
  for (const [name, text] of textsOf(declaration, allowed))
    entries.push([name, await valueOf(config, declaration, name, text)])
  return Object.fromEntries(entries)
}

export function required<T>(value: T | undefined, attribute: string, { name, place }: Declaration): T {
  if (value !== undefined) return value
  throw new UserError(`<${name}> needs the attribute "${attribute}".`, { place, remedy: `Add ${attribute}="…".` })
}
