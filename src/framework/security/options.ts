import { callerSite, didYouMean, UserError } from '../../errors/index.ts'
import { asBool } from '../../load/settings.ts'

export type OptionKind = 'seconds' | 'flag' | 'other'

/**
 * A copy with numbers and booleans in place of the texts that settings give. A misspelt option is an error, since
 * ignoring it would leave the app less safe than its author believes.
 */
export function readOptions<Options extends object>(
  owner: string,
  options: Options,
  kinds: Record<keyof Options, OptionKind>,
): Options {
  const refuse = (problem: string, remedy: string): never => {
    throw new UserError(problem, { place: callerSite(), remedy })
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
