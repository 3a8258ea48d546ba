import { callerSite, didYouMean, type Place } from '../../../base/index.ts'
import { asBool } from '../../../base/settings.ts'
import { kindOf } from '../callables.ts'
import { ConfigurationError } from './errors.ts'

export type OptionKind = 'seconds' | 'flag' | 'other'

/** Refuses a text, a number or a function where an object of options belongs. */
export function checkIsOptions(owner: string, options: unknown, place?: Place | null): void {
  if (typeof options === 'object' && options !== null && !Array.isArray(options)) return
  throw new ConfigurationError(`The options of ${owner} are an object, not ${kindOf(options)}.`, {
    place: place === undefined ? callerSite() : place,
    remedy: 'Name each option, as in { name: value }.',
  })
}

/**
 * A copy with numbers and booleans in place of the texts that settings give. A misspelt option is an error, since
 * ignoring it would leave the app doing other than its author believes. `place` is the caller's unless given.
 */
export function readOptions<Options extends object>(
  owner: string,
  options: Options,
  kinds: Record<keyof Options, OptionKind>,
  place?: Place | null,
): Options {
  checkIsOptions(owner, options, place)
  const refuse = (problem: string, remedy: string): never => {
    throw new ConfigurationError(problem, { place: place === undefined ? callerSite() : place, remedy })
  }
  const entries = Object.entries(options).map(([name, value]: [string, unknown]) => {
    if (!Object.hasOwn(kinds, name)) {
      const known = Object.keys(kinds)
      refuse(`${owner} has no option "${name}".`, `${didYouMean(name, known)}Its options are ${known.join(', ')}.`)
    }
    const kind = kinds[name as keyof Options]
    if (value === undefined || value === null || kind === 'other') return [name, value]
    if (kind === 'flag') return [name, asBool(value)]
    if (value !== '' && Number(value) >= 0) return [name, Number(value)]
    return refuse(`The ${name} of ${owner} is "${String(value)}".`, 'Give a number of seconds.')
  })
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined))
}
