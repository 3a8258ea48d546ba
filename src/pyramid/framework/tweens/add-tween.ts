import { didYouMean, type Place } from '../../../base/index.ts'
import type { HttpRequest, HttpResponse } from '../../../http/index.ts'
import type { Handler } from '../app/router.ts'
import { isClass, kindOf, listOf } from '../callables.ts'
import type { Configurator } from '../configuration/configurator.ts'
import { ConfigurationError } from '../configuration/errors.ts'
import { record } from '../configuration/recorder.ts'
import { resolveSpec } from '../configuration/specs.ts'
import { Introspectable } from '../introspection.ts'
import { after, type MaybePromise } from '../maybe.ts'
import type { Registry } from '../registry.ts'
import { EXCVIEW, INGRESS, MAIN, type TweenEntry } from './order.ts'

export type Tween = (request: HttpRequest) => MaybePromise<HttpResponse | Response>

/** Runs once, when the app is made. Returning `handler` itself adds nothing to a request. */
export type TweenFactory = (handler: Handler, registry: Registry) => MaybePromise<Tween>

export interface TweenOptions {
  /** What hints and `pyramid.tweens` call it; by default the factory's name. */
  name?: string | undefined
  /** Nearer to `INGRESS` than these, of which at least one must exist. */
  over?: string | readonly string[] | undefined
  /** Nearer to `MAIN` than these. */
  under?: string | readonly string[] | undefined
  /** It shows the app's insides to clients, which `p check` reports for a public address. */
  debuggingAid?: boolean | undefined
}

const OPTIONS = ['name', 'over', 'under', 'debuggingAid']

export const ourName = (name: string): string => (name === 'pyramid.tweens.excview_tween_factory' ? EXCVIEW : name)

export function checkFactory(factory: unknown, place: Place | null): asserts factory is TweenFactory {
  if (typeof factory === 'function' && !isClass(factory)) return
  throw new ConfigurationError(`A tween factory is a function, not ${kindOf(factory)}.`, {
    place,
    remedy: 'Write (handler, registry) => request => handler(request).',
  })
}

export function addTween(
  config: Configurator,
  given: TweenFactory | string,
  options: TweenOptions,
  place: Place | null,
): void {
  function refuse(problem: string, remedy?: string): never {
    throw new ConfigurationError(problem, { place, remedy })
  }
  const unknown = Object.keys(options).find(option => !OPTIONS.includes(option))
  if (unknown)
    refuse(`A tween has no option "${unknown}".`, `${didYouMean(unknown, OPTIONS)}It takes name, over and under.`)
  const hints = (side: 'over' | 'under'): string[] =>
    listOf(options[side] ?? undefined).map(hint =>
      typeof hint === 'string'
        ? ourName(hint)
        : refuse(`The hint ${side} takes the name of a tween, not ${kindOf(hint)}.`),
    )
  const [over, under] = [hints('over'), hints('under')]
  if (over.includes(INGRESS)) refuse('No tween can go over INGRESS.', 'For the outermost place, write under: INGRESS.')
  if (under.includes(MAIN)) refuse('No tween can go under MAIN.', 'For the innermost place, write over: MAIN.')
  if (options.name === INGRESS || options.name === MAIN) refuse(`${options.name} is no name for a tween.`)

  const { tweens } = config.registry.internals
  let entry: TweenEntry
  record(config, place, {
    prepare: action =>
      after(resolveSpec(given, place), factory => {
        checkFactory(factory, place)
        const name = options.name ?? (typeof given === 'string' ? given : factory.name)
        entry = { name, factory, over, under, place, debuggingAid: options.debuggingAid }
        action.discriminator = ['tween', name || factory]
        action.label = `the tween "${name}"`
      }),
    callback() {
      for (let count = 1; !entry.name; count++) {
        const name = count === 1 ? '<anonymous>' : `<anonymous ${count}>`
        if (!tweens.has(name)) entry.name = name
      }
      tweens.delete(entry.name)
      tweens.set(entry.name, entry)
    },
    describe: () => [new Introspectable('tweens', entry.name, entry.name, 'tween', entry)],
  })
}
