import { callerSite, type Place } from '../../../base/index.ts'
import type { HttpRequest } from '../../../http/index.ts'
import { lookupSetting, typedSettings, KNOWN_SETTINGS } from '../../../base/settings.ts'
import { kindOf } from '../callables.ts'
import { currentState } from '../current.ts'
import { Introspectable, type Introspector } from '../introspection.ts'
import type { Registry, Settings } from '../registry.ts'
import { joinPrefix } from '../routing/add-route.ts'
import { ActionQueue } from './action-queue.ts'
import type { Configurator } from './configurator.ts'
import { ConfigurationError } from './errors.ts'
import { include, type Includable } from './include.ts'
import { readOptions } from './read-options.ts'
import { record, RECORDER, Recorder } from './recorder.ts'
import { placeOfSettings, resolveSpec } from './specs.ts'

export interface ActionOptions {
  /** Lower runs first; `PHASE3_CONFIG` unless given. */
  order?: number | undefined
  /** They reach the introspector if the action runs. */
  introspectables?: readonly Introspectable[] | undefined
}

const ACTION_OPTIONS = { order: 'other', introspectables: 'other' } as const

/** Recording, including and committing: what every directive stands on. */
export abstract class ConfiguratorCore {
  readonly registry: Registry
  /** @internal */
  readonly [RECORDER]: Recorder

  /** @internal */
  constructor(registry: Registry, autocommit: boolean, routePrefix: string | undefined) {
    this.registry = registry
    const queue = new ActionQueue(registry.introspector, autocommit)
    const scope = { includes: [], position: [], routePrefix: joinPrefix('', routePrefix), isOpen: true }
    this[RECORDER] = new Recorder(this as unknown as Configurator, queue, scope)
    Object.defineProperties(this, registry.internals.directives)
  }

  /** What the includes around this configurator put before each pattern, such as `/api`. */
  get routePrefix(): string {
    return this[RECORDER].scope.routePrefix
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
  action(discriminator: unknown, callback?: (() => unknown) | null, options: ActionOptions = {}): this {
    const place = this.callerPlace(this.action)
    if (callback && typeof callback !== 'function') {
      throw new ConfigurationError(`An action's callback is a function, not ${kindOf(callback)}.`, {
        place,
        remedy: 'Write config.action(discriminator, () => …, { order }).',
      })
    }
    const { order, introspectables } = readOptions('config.action', options, ACTION_OPTIONS, place)
    if (order !== undefined && !Number.isFinite(order))
      throw new ConfigurationError(`An order is a number, not ${kindOf(order)}.`, { place })
    const describe = introspectables && (() => introspectables)
    record(this, place, { discriminator, callback: callback ?? undefined, order, describe })
    return this
  }

  /** Runs the actions recorded so far, after which later ones override them without conflict. */
  commit(): Promise<void> {
    const { queue, within } = this[RECORDER]
    return queue.commit(within)
  }

  /** Runs a function or a module's `includeme`, once per app. The caller's registrations override its own. */
  include(target: Includable, options: { routePrefix?: string | undefined } = {}): Promise<void> {
    const place = this.callerPlace(this.include)
    const { routePrefix } = readOptions('config.include', options, { routePrefix: 'other' }, place)
    return include(this, target, routePrefix, place)
  }

  /** Adds a method to the configurator. Augment the `Configurator` interface to give it a type. */
  addDirective(name: string, directive: (config: Configurator, ...args: any[]) => unknown): this {
    if (typeof directive !== 'function') {
      const place = this.callerPlace(this.addDirective)
      throw new ConfigurationError(`The directive "${name}" must be a function, not ${kindOf(directive)}.`, { place })
    }
    function call(this: ConfiguratorCore, ...args: unknown[]): unknown {
      return this[RECORDER].keepingOrder(config => {
        const result = directive(config, ...args)
        return result === config ? this : result
      }, this.callerPlace(call))
    }
    const member = { value: call, configurable: true, writable: true }
    this.registry.internals.directives[name] = member
    Object.defineProperty(this[RECORDER].top, name, member)
    return this
  }

  introspectable(category: string, discriminator: unknown, title: string, typeName?: string): Introspectable {
    return new Introspectable(category, discriminator, title, typeName)
  }

  /** A configurator whose registrations are recorded at this place, and whose relative paths start from its file. */
  at(place: Place | null): Configurator {
    return this[RECORDER].derive(this[RECORDER].scope, place)
  }

  /** The place that a registration made now is recorded at. `callee` is the running function, whose caller is meant. */
  callerPlace(callee: Function = this.callerPlace): Place | null {
    const { fixedPlace } = this[RECORDER]
    return fixedPlace === undefined ? callerSite(callee) : fixedPlace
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
}
