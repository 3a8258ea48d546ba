import type { Place } from '../../../base/index.ts'
import { kindOf } from '../callables.ts'
import { Introspectable } from '../introspection.ts'
import { isKind, type Kind } from '../markers.ts'
import { after } from '../maybe.ts'
import { PHASE1_CONFIG } from './actions.ts'
import type { Configurator } from './configurator.ts'
import { ConfigurationError } from './errors.ts'
import { record } from './recorder.ts'
import { resolveOptions } from './specs.ts'

export interface Hook<T> {
  /** As in "the root factory". */
  what: string
  /** The value, or its spec. */
  value: T | string
  /** There is one hook per name, or per class or marker. */
  name?: string | null
  kind?: Kind | string | undefined
  /** For a value that is no function: how to know it, and what to ask for. */
  shape?: { fits(value: unknown): boolean; expected: string }
  install(value: T, kind: Kind | undefined): void
}

export function checkKind(kind: unknown, what: string, place: Place | null): void {
  if (kind === undefined || isKind(kind)) return
  throw new ConfigurationError(`${what} must be a class or a marker, not ${kindOf(kind)}.`, {
    place,
    remedy: 'For an interface, make a marker with createMarker().',
  })
}

/** Records a value that replaces a part of the framework. Two for one part conflict. */
export function addHook<T>(config: Configurator, { what, name, shape, install, ...given }: Hook<T>): void {
  const place = config.callerPlace()
  let { value, kind } = given
  record(config, place, {
    order: PHASE1_CONFIG,
    prepare: action =>
      after(resolveOptions(given, ['value', 'kind'], place), resolved => {
        ;({ value, kind } = resolved)
        if (shape && !shape.fits(value))
          throw new ConfigurationError(`This is no ${what}.`, { place, remedy: `Pass ${shape.expected}.` })
        if (!shape && typeof value !== 'function')
          throw new ConfigurationError(`The ${what} must be a function, not ${kindOf(value)}.`, { place })
        checkKind(kind, `The type of a ${what}`, place)
        action.discriminator = [what, name ?? kind]
        action.label = name ? `the ${what} "${name}"` : kind ? `the ${what} for ${(kind as Kind).name}` : `the ${what}`
      }),
    callback: () => install(value as T, kind as Kind | undefined),
    describe: () => [
      new Introspectable(categoryOf(what), name ?? kind ?? null, name ?? what, what, { name, value, type: kind }),
    ],
  })
}

const categoryOf = (what: string): string => `${what.replace(/y$/, 'ie')}s`
