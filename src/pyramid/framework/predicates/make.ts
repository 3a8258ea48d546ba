import { closest, isUserError, messageOf, type Place } from '../../../base/index.ts'
import { asFunction, kindOf, listOf, nameOf } from '../callables.ts'
import type { Configurator } from '../configuration/configurator.ts'
import { showValue } from '../configuration/discriminators.ts'
import { ConfigurationError } from '../configuration/errors.ts'
import { addHook } from '../configuration/hooks.ts'
import { after } from '../maybe.ts'
import { BUILT_IN, type BuiltInPredicate } from './built-in.ts'
import { Not, type Predicate, type PredicateFactory, type PredicateTest } from './predicate.ts'

type Owner = 'view' | 'route' | 'subscriber'
type Made = Pick<Predicate, 'text' | 'identity' | 'test'>

const VIEW_PREDICATES = [...Object.keys(BUILT_IN), 'customPredicates']
const BUILT_IN_NAMES: Record<Owner, string[]> = {
  view: VIEW_PREDICATES,
  route: VIEW_PREDICATES.filter(name => name !== 'containment' && name !== 'physicalPath'),
  subscriber: [],
}
const ADD = { view: 'addViewPredicate', route: 'addRoutePredicate', subscriber: 'addSubscriberPredicate' }

export function addPredicate(config: Configurator, owner: Owner, name: string, value: PredicateFactory | string): void {
  const factories = config.registry.internals.hooks.predicates[owner]
  addHook<PredicateFactory>(config, {
    what: `${owner} predicate`,
    name,
    value,
    install: made => factories.set(name, made),
  })
}

/** The predicates among `options`, from light to heavy. `otherOptions` names the options that are no predicates. */
export function makePredicates(
  config: Configurator,
  owner: Owner,
  options: object,
  otherOptions: readonly string[],
  place: Place | null,
): Predicate[] {
  const custom = config.registry.internals.hooks.predicates[owner]
  const names = custom.size === 0 ? BUILT_IN_NAMES[owner] : [...BUILT_IN_NAMES[owner], ...custom.keys()]
  const predicates: Predicate[] = []
  for (const [option, written] of Object.entries(options)) {
    if (written === undefined || written === null || otherOptions.includes(option)) continue
    const weight = names.indexOf(option)
    if (weight === -1) {
      const meant = optionMeant(option, [...names, ...otherOptions])
      const remedy = meant ? `Did you mean "${meant}"?` : `A predicate of your own needs config.${ADD[owner]}().`
      throw new ConfigurationError(`A ${owner} has no option "${option}".`, { place, remedy })
    }
    const negated = written instanceof Not
    const given = negated ? written.not : written
    for (const value of option === 'customPredicates' ? listOf(given) : [given]) {
      try {
        const made = custom.has(option)
          ? fromFactory(option, custom.get(option)!, value, config)
          : builtIn(option, value)
        predicates.push({ option, value, negated, weight, ...(negated ? negate(made) : made) })
      } catch (error) {
        if (isUserError(error)) throw error
        throw new ConfigurationError(`The option ${option} is wrong: ${messageOf(error)}.`, { place, cause: error })
      }
    }
  }
  return predicates.sort((a, b) => a.weight - b.weight)
}

/** A misspelling, or one word of a longer name, as `method` and `methods` are of `requestMethod`. */
function optionMeant(option: string, known: string[]): string | undefined {
  return closest(option, known) ?? known.find(name => closest(option, name.split(/(?=[A-Z])/)))
}

function builtIn(option: string, value: unknown): Made {
  if (option === 'customPredicates') {
    if (typeof value !== 'function') throw new TypeError(`it takes functions, not ${kindOf(value)}`)
    return { text: `custom = ${nameOf(value)}`, identity: value, test: value as PredicateTest }
  }
  const { shown, identity = shown, test }: BuiltInPredicate = BUILT_IN[option]!(value)
  return { text: `${option} = ${shown}`, identity: [option, identity], test }
}

function fromFactory(option: string, factory: PredicateFactory, value: unknown, config: Configurator): Made {
  const made = asFunction(factory)(value, config)
  const test = typeof made === 'function' ? made : made?.test?.bind(made)
  if (typeof test !== 'function') throw new TypeError('its factory must give a function, or an object with test()')
  const text = typeof made === 'function' ? undefined : typeof made.text === 'function' ? made.text() : made.text
  return { text: text ?? `${option} = ${showValue(value)}`, identity: [option, text ?? value], test }
}

function negate({ text, identity, test }: Made): Made {
  return {
    text: text.includes(' = ') ? text.replace(' = ', ' != ') : `not ${text}`,
    identity: ['not', identity],
    test: (subject, context) => after(test(subject, context), ok => !ok),
  }
}
