import { didYouMean, type Place } from '../../../base/index.ts'
import { DEFAULTS } from './actions.ts'
import type { Configurator } from './configurator.ts'
import { ConfigurationError } from './errors.ts'
import { RECORDER } from './recorder.ts'

const PLAIN_OPTIONS = ['settings', 'autocommit', 'routePrefix', 'registry']

function setterNames(config: Configurator): string[] {
  const names: string[] = []
  for (let holder = config; holder; holder = Object.getPrototypeOf(holder))
    names.push(...Object.getOwnPropertyNames(holder))
  return names.filter(name => /^set[A-Z]/.test(name))
}

/** Passes `rootFactory` to `setRootFactory`, and so on. They are defaults, which any call overrides. */
export function applyOptions(config: Configurator, options: object, place: Place | null): void {
  const given = Object.entries(options).filter(([, value]) => value !== undefined && value !== null)
  if (given.length === 0) return
  const setters = new Map(setterNames(config).map(name => [name[3]!.toLowerCase() + name.slice(4), name]))
  const recorder = config[RECORDER]
  const ofDefaults = recorder.derive({ ...recorder.scope, includes: DEFAULTS }, place)
  for (const [option, value] of given) {
    const setter = setters.get(option)
    if (!setter) {
      throw new ConfigurationError(`A Configurator has no option "${option}".`, {
        place,
        remedy: `${didYouMean(option, [...PLAIN_OPTIONS, ...setters.keys()])}Settings go in new Configurator({ settings }).`,
      })
    }
    Reflect.get(config, setter).call(ofDefaults, value)
  }
}
