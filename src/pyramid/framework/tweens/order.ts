import { didYouMean, formatPlace, type Place } from '../../../base/index.ts'
import { CyclicDependencyError, UnsatisfiedDependencyError } from '../configuration/errors.ts'
import type { TweenFactory } from './add-tween.ts'

/** Where a request enters: outside every tween. */
export const INGRESS = 'INGRESS'
/** The router: inside every tween. */
export const MAIN = 'MAIN'
/** The tween that turns exceptions into responses. */
export const EXCVIEW = 'excview'

export interface TweenEntry {
  name: string
  factory: TweenFactory
  over: string[]
  under: string[]
  place: Place | null
  debuggingAid?: boolean | undefined
}

/** The order that the hints give, outermost first. */
export function implicitOrder(tweens: TweenEntry[]): TweenEntry[] {
  const beneath = new Map<string, string[]>([
    [INGRESS, [MAIN]],
    [MAIN, []],
    ...tweens.map(({ name }) => [name, []] as [string, string[]]),
  ])
  for (const tween of tweens) {
    const under = tween.under.length + tween.over.length === 0 ? [INGRESS] : tween.under
    for (const outer of existing(tween, 'under', under, beneath)) beneath.get(outer)!.push(tween.name)
    beneath.get(tween.name)!.push(...existing(tween, 'over', tween.over, beneath))
  }

  const waitingFor = new Map([...beneath.keys()].map(name => [name, 0]))
  for (const inner of [...beneath.values()].flat()) waitingFor.set(inner, waitingFor.get(inner)! + 1)
  const queue = [...beneath.keys()].filter(name => waitingFor.get(name) === 0)
  const sorted: string[] = []
  for (let name; (name = queue.shift()) !== undefined;) {
    sorted.push(name)
    for (const inner of beneath.get(name)!) {
      waitingFor.set(inner, waitingFor.get(inner)! - 1)
      if (waitingFor.get(inner) === 0) queue.unshift(inner)
    }
  }
  if (sorted.length < beneath.size) throw cycleError(tweens, beneath, sorted)
  return sorted.flatMap(name => tweens.find(tween => tween.name === name) ?? [])
}

function existing(tween: TweenEntry, side: string, hints: string[], known: Map<string, unknown>): string[] {
  const found = hints.filter(hint => known.has(hint))
  if (hints.length === 0 || found.length > 0) return found
  const wanted = hints.map(hint => `"${hint}"`).join(' or ')
  throw new UnsatisfiedDependencyError(
    `Unsatisfied hint: the tween "${tween.name}" goes ${side} ${wanted}, but no tween has that name.`,
    {
      place: tween.place,
      remedy: `${didYouMean(hints[0]!, known.keys())}A hint names one of: ${[...known.keys()].join(', ')}.`,
    },
  )
}

function cycleError(tweens: TweenEntry[], beneath: Map<string, string[]>, sorted: string[]): Error {
  // Each tween that is left has one above it that is left too, so going up must come round.
  const left = [...beneath.keys()].filter(name => !sorted.includes(name))
  const path = [left[0]!]
  while (path.indexOf(path[0]!, 1) === -1) path.unshift(left.find(outer => beneath.get(outer)!.includes(path[0]!))!)
  const cycle = path.slice(0, path.indexOf(path[0]!, 1) + 1)
  const places = tweens
    .filter(({ name, place }) => place && cycle.includes(name))
    .map(({ name, place }) => `\n  ${formatPlace(place)} adds ${name}`)
  return new CyclicDependencyError(`The hints of tweens form a cycle: ${cycle.join(' over ')}.${places.join('')}`, {
    remedy: 'Remove one of these over or under hints.',
  })
}
