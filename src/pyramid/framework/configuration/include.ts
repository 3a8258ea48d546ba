import type { Place } from '../../../base/index.ts'
import { kindOf } from '../callables.ts'
import { joinPrefix } from '../routing/add-route.ts'
import type { ConfiguratorCore } from './configurator-core.ts'
import type { Configurator } from './configurator.ts'
import { ConfigurationError } from './errors.ts'
import { RECORDER } from './recorder.ts'
import { resolveSpec } from './specs.ts'

type Includeme = (config: Configurator) => unknown
type Module = { includeme: Includeme } | { default: Includeme | { includeme: Includeme } }

/** A function, a module with an `includeme` export, a promise of one, or a spec. */
export type Includable = Includeme | Module | Promise<Module> | string

/** Pyramid's add-ons that have a counterpart here, as its deployment files name them. */
const COUNTERPARTS = new Map(
  Object.entries({
    chameleon: 'templates',
    jinja2: 'templates',
    describe: 'describe',
    exclog: 'exclog',
    input: 'input',
    tm: 'tm',
    zcml: 'zcml',
  }).map(([theirs, ours]) => [`pyramid_${theirs}`, `pyramidion/${ours}`]),
)

/** `p serve` finds this among the includes and shows its own toolbar, so there is nothing to load. */
const TOOLBAR = /^pyramid_debugtoolbar(\.includeme)?$/

export function include(
  config: ConfiguratorCore,
  target: Includable,
  routePrefix: string | undefined,
  place: Place | null,
): Promise<void> {
  const recorder = config[RECORDER]
  const { queue, scope } = recorder
  const position = recorder.nextPosition()
  const inner = {
    includes: [...scope.includes, position.at(-1)!],
    position,
    routePrefix: joinPrefix(scope.routePrefix, routePrefix),
    isOpen: true,
  }

  function run(loaded: unknown): unknown {
    const includeme = includemeOf(loaded, place)
    const included = config.registry.slot(include, () => new Set<Includeme>())
    if (included.has(includeme)) return undefined
    included.add(includeme)
    return includeme(recorder.derive(inner))
  }

  async function load(): Promise<void> {
    try {
      if (typeof target === 'string' && TOOLBAR.test(target)) return
      if (typeof target === 'string') {
        await queue.settled(position)
        await run(await resolveSpec(COUNTERPARTS.get(target) ?? target, place, ['includeme', 'default']))
      } else {
        // A function runs at once, so that its directives are there on the next line.
        await run(target instanceof Promise ? await target : target)
        await queue.settled(position)
      }
      await queue.settled([...position, Infinity])
    } finally {
      inner.isOpen = false
    }
  }
  return queue.track(position, load())
}

function includemeOf(loaded: any, place: Place | null): Includeme {
  const found = [loaded?.includeme, loaded, loaded?.default?.includeme, loaded?.default].find(
    each => typeof each === 'function',
  )
  if (found) return found
  throw new ConfigurationError(`Cannot include ${kindOf(loaded)}: it is no function and has no includeme.`, {
    place,
    remedy: 'Export function includeme(config) from the module.',
  })
}
