import { didYouMean, formatPlace, type Place } from '../../../base/index.ts'
import { asResponse } from '../../../http/fetch.ts'
import type { HttpResponse } from '../../../http/index.ts'
import type { Handler } from '../app/router.ts'
import { traced } from '../app/trace.ts'
import { kindOf } from '../callables.ts'
import { ConfigurationError } from '../configuration/errors.ts'
import { placeOfSettings, resolveSpec } from '../configuration/specs.ts'
import { after, isPromise } from '../maybe.ts'
import type { Registry } from '../registry.ts'
import { respondToError } from '../views/exception-views.ts'
import { checkFactory, ourName, type Tween, type TweenFactory } from './add-tween.ts'
import { EXCVIEW, implicitOrder, type TweenEntry } from './order.ts'

export interface TweenChain {
  /** Outermost first. */
  used: TweenEntry[]
  isExplicit: boolean
  /** What the hints give, whether or not it is used. */
  implicit(): TweenEntry[]
}

const excview: TweenFactory = handler => request => {
  let response
  try {
    response = handler(request)
  } catch (thrown) {
    return respondToError(thrown, request)
  }
  return isPromise(response) ? response.catch(thrown => respondToError(thrown, request)) : response
}

export async function chainOf(
  { internals: { tweens }, settings }: Registry,
  caller: Place | null,
): Promise<TweenChain> {
  const builtIn: TweenEntry[] = tweens.has(EXCVIEW)
    ? []
    : [{ name: EXCVIEW, factory: excview, over: [], under: [], place: null }]
  const added = [...builtIn, ...tweens.values()]
  const implicit = (): TweenEntry[] => implicitOrder(added)
  const listed: (string | TweenFactory)[] = settings['pyramid.tweens']
  if (listed.length === 0) return { used: implicit(), isExplicit: false, implicit }
  const used: TweenEntry[] = []
  for (const each of listed) used.push(await findListed(each, added, placeOfSettings(settings, caller)))
  return { used, isExplicit: true, implicit }
}

async function findListed(
  listed: string | TweenFactory,
  added: TweenEntry[],
  place: Place | null,
): Promise<TweenEntry> {
  const named = added.find(({ name }) => typeof listed === 'string' && name === ourName(listed))
  if (named) return named
  const factory = await Promise.resolve(resolveSpec(listed, place)).catch((cause: unknown) => {
    if (/[#/:]/.test(listed as string)) throw cause
    const names = added.map(({ name }) => name)
    throw new ConfigurationError(`pyramid.tweens lists "${listed}", which is neither a tween's name nor a package.`, {
      place,
      cause,
      remedy: `${didYouMean(listed as string, names)}List some of ${names.join(', ')}, or a spec such as ./tweens.ts#timing.`,
    })
  })
  checkFactory(factory, place)
  const name = typeof listed === 'string' ? listed : factory.name
  return added.find(each => each.factory === factory) ?? { name, factory, over: [], under: [], place }
}

/** Calls the factories, from the innermost out. */
export async function wrap(main: Handler, tweens: TweenEntry[], registry: Registry): Promise<Handler> {
  let handler = main
  for (const entry of tweens.toReversed()) {
    const tween = await entry.factory(handler, registry)
    if (typeof tween !== 'function') {
      throw new ConfigurationError(`The factory of the tween "${entry.name}" returned ${kindOf(tween)}.`, {
        place: entry.place,
        remedy: 'It must return a function: (handler, registry) => request => handler(request).',
      })
    }
    if (tween !== handler) handler = asHandler(tween, handler, entry, registry)
  }
  return handler
}

function asHandler(tween: Tween, beneath: Handler, { name, place, factory }: TweenEntry, registry: Registry): Handler {
  function checked(value: unknown): HttpResponse {
    const response = asResponse(value)
    if (response) return response
    throw new TypeError(
      `The tween "${name}" (${formatPlace(place)}) returned ${kindOf(value)}. Return the response of handler(request).`,
    )
  }
  const handler: Handler = factory === excview ? (tween as Handler) : request => after(tween(request), checked)
  const step = { name, kind: 'tween', place, code: tween }
  return request =>
    registry.internals.tracer
      ? traced(
          registry.internals.tracer,
          step,
          () => handler(request),
          () => beneath(request),
        )
      : handler(request)
}
