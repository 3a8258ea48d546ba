import type { AppModel, Layer } from '../../../model/index.ts'
import { siteOf } from '../app/trace.ts'
import { ConfigurationError } from '../configuration/errors.ts'
import type { Registry } from '../registry.ts'
import type { TweenChain } from '../tweens/chain.ts'
import type { TweenEntry } from '../tweens/order.ts'
import { explain } from './explain.ts'
import { Rows } from './rows.ts'

function layerOf({ name, place, debuggingAid }: TweenEntry): Layer {
  return { name, kind: 'tween', path: null, site: siteOf(place), debuggingAid }
}

/** Hints that contradict each other do not matter to an app that lists its tweens. */
function unusedOrder(tweens: TweenChain): Layer[] {
  try {
    return tweens.implicit().map(layerOf)
  } catch (error) {
    if (error instanceof ConfigurationError) return []
    throw error
  }
}

export function modelOf(registry: Registry, tweens: TweenChain): AppModel {
  const rows = new Rows(registry)
  const chain = tweens.used.map(layerOf)
  return {
    routes: () => rows.all(),
    chain: () =>
      tweens.isExplicit ? { mode: 'explicit', chain, implicit: unusedOrder(tweens) } : { mode: 'implicit', chain },
    explain: async probe => ({ ...(await explain(registry, rows, probe)), chain }),
  }
}
