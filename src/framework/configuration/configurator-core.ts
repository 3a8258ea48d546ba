import { callerSite, type Place } from '../../errors/index.ts'
import type { HttpRequest } from '../../http/index.ts'
import { lookupSetting, typedSettings, KNOWN_SETTINGS } from '../../load/settings.ts'
import { kindOf } from '../callables.ts'
import { currentState } from '../current.ts'
import { Introspectable, type Introspector } from '../introspection.ts'
import type { Registry, Settings } from '../registry.ts'
import { joinPrefix } from '../routing/add-route.ts'
import { ActionQueue } from './action-queue.ts'
import { PHASE3_CONFIG, type ActionRequest, type Position } from './actions.ts'
import type { Configurator } from './configurator.ts'
import { ConfigurationError } from './errors.ts'
import { include, type Includable } from './include.ts'
import { placeOfSettings, resolveSpec } from './specs.ts'

export interface ActionOptions {
  /** Lower runs first; `PHASE3_CONFIG` unless given. */
  order?: number | undefined
  /** They reach the introspector if the action runs. */
  introspectables?: readonly Introspectable[] | undefined
}

/** One level of `include`. */
export interface Scope {
  includes: readonly number[]
  position: Position
  routePrefix: string
  /** Its include is still running. */
  isOpen: boolean
}

/** Recording, including and committing: what every directive stands on. */
export abstract class ConfiguratorCore {
  readonly registry: Registry
  /** @internal */
  readonly queue: ActionQueue
  /** @internal The configurator that was constructed. Those of includes inherit from it, and so see its directives. */
  readonly top: ConfiguratorCore = this
  /** @internal */
  scope: Scope
  /** @internal */
  fixedPlace: Place | null | undefined

  /** @internal */
  constructor(registry: Registry, autocommit: boolean, routePrefix: string | undefined) {
    this.registry = registry
    this.queue = new ActionQueue(registry.introspector, autocommit)
    this.scope = { includes: [], position: [], routePrefix: joinPrefix('', routePrefix), isOpen: true }
  }

  /** What the includes around this configurator put before each pattern, such as `/api`. */
  get routePrefix(): string {
    return this.scope.routePrefix
  }

  get introspector(): Introspector {
    return this.registry.introspector
  }

  getSettings(): Settings {
    return this.registry.settings
  }

  addSettings(settings: Settings): this {
    const typed = typedSettings(settings)
    const own = this.registry.settings
    Object.assign(own, settings)
    for (const [name, { oldNames = [], impliedBy = [] }] of Object.entries(KNOWN_SETTINGS)) {
      const isGiven = [name, ...oldNames].some(each => lookupSetting(settings, each) !== undefined)
      if (!isGiven && !impliedBy.some(other => typed[other])) continue
      for (const each of [name, ...oldNames]) if (each in typed) own[each] = typed[each]
    }
    return this
  }

  /** Records a callback to run at the next commit. Two actions with equal discriminators conflict; `null` never does. */
  action(discriminator: unknown, callback?: () => unknown, { order, introspectables }: ActionOptions = {}): this {
    const place = this.callerPlace(this.action)
    if (order !== undefined && !Number.isFinite(order))
      throw new ConfigurationError(`An order is a number, not ${kindOf(order)}.`, { place })
    return this.record(place, { discriminator, callback, order, describe: introspectables && (() => introspectables) })
  }

  /** Runs the actions recorded so far, after which later ones override them without conflict. */
  commit(): Promise<void> {
    return this.queue.commit(this.within)
  }

  /** Runs a function or a module's `includeme`, once per app. The caller's registrations override its own. */
  include(target: Includable, { routePrefix }: { routePrefix?: string | undefined } = {}): Promise<void> {
    return include(this.self, target, routePrefix, this.callerPlace(this.include))
  }

  /** Adds a method to the configurator. Augment the `Configurator` interface to give it a type. */
  addDirective(name: string, directive: (config: Configurator, ...args: any[]) => unknown): this {
    if (typeof directive !== 'function') {
      const place = this.callerPlace(this.addDirective)
      throw new ConfigurationError(`The directive "${name}" must be a function, not ${kindOf(directive)}.`, { place })
    }
    function call(this: ConfiguratorCore, ...args: unknown[]): unknown {
      const position = this.nextPosition()
      const scope = { ...this.scope, position, isOpen: true }
      const config = this.derive(scope, this.callerPlace(call))
      const result = directive(config, ...args)
      if (result instanceof Promise)
        return this.queue.track(
          position,
          result.finally(() => (scope.isOpen = false)),
        )
      scope.isOpen = false
      return result === config ? this : result
    }
    Object.defineProperty(this.top, name, { value: call, configurable: true, writable: true })
    return this
  }

  introspectable(category: string, discriminator: unknown, title: string, typeName?: string): Introspectable {
    return new Introspectable(category, discriminator, title, typeName)
  }

  /** A configurator whose registrations are recorded at this place, and whose relative paths start from its file. */
  at(place: Place | null): Configurator {
    return this.derive(this.scope, place)
  }

  /** The place that a registration made now is recorded at. `callee` is the running function, whose caller is meant. */
  callerPlace(callee: Function = this.callerPlace): Place | null {
    return this.fixedPlace === undefined ? callerSite(callee) : this.fixedPlace
  }

  /** What a spec names, relative to the calling file. Any other value is itself. */
  async resolve<T = any>(spec: T | string): Promise<T> {
    return resolveSpec(spec, this.callerPlace(this.resolve))
  }

  /** The same for a spec that was read from a setting, which is relative to the deployment file. */
  async resolveSetting<T = any>(spec: T | string): Promise<T> {
    return resolveSpec(spec, placeOfSettings(this.registry.settings, this.callerPlace(this.resolveSetting)))
  }

  /** Makes this registry, and the request if one is given, current until `end()`. For tests and scripts. */
  begin(request?: HttpRequest): this {
    currentState().stack.push({ registry: this.registry, request })
    return this
  }

  end(): void {
    const { stack } = currentState()
    const index = stack.findLastIndex(({ registry }) => registry === this.registry)
    if (index !== -1) stack.splice(index, 1)
  }

  /** @internal */
  get self(): Configurator {
    return this as unknown as Configurator
  }

  /** @internal */
  derive(scope: Scope, fixedPlace: Place | null | undefined): Configurator {
    return Object.assign(Object.create(this.top), { scope, fixedPlace })
  }

  /** @internal */
  get within(): Position {
    return this.scope.isOpen ? this.scope.position : []
  }

  /** @internal */
  nextPosition(): Position {
    return this.queue.nextPosition(this.within)
  }

  /** @internal */
  record(
    place: Place | null,
    { discriminator, prepare, label, order = PHASE3_CONFIG, callback, describe }: ActionRequest,
  ): this {
    const { includes } = this.scope
    const position = this.nextPosition()
    this.queue.add({
      discriminator,
      prepare,
      label,
      order,
      callback,
      describe,
      place,
      includes,
      position,
      state: 'waiting',
    })
    return this
  }
}
