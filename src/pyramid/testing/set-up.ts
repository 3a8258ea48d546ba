import {
  applyRequestExtensions,
  Configurator,
  type ConfiguratorOptions,
  type HttpRequest,
  type Registry,
} from '../../index.ts'
import { DummySecurityPolicy, type DummyPolicyOptions } from './dummy-policy.ts'
import { DummyTemplateRenderer } from './dummy-renderer.ts'

export interface SetUpOptions extends ConfiguratorOptions {
  /** Becomes the current request. */
  request?: HttpRequest | undefined
}

const active: TestConfigurator[] = []

/** A configurator whose calls take effect at once, with shortcuts for test doubles. */
export class TestConfigurator extends Configurator {
  testingSecurityPolicy(options?: DummyPolicyOptions): DummySecurityPolicy {
    const policy = new DummySecurityPolicy(options)
    this.setSecurityPolicy(policy)
    return policy
  }

  /** Puts a recording renderer in place of the one with this name, such as `templates/page.pt`. */
  testingAddRenderer(name: string, renderer = new DummyTemplateRenderer()): DummyTemplateRenderer {
    this.addRenderer(name, renderer.factory)
    return renderer
  }

  /** A list that grows by each event of this class, or by every event. */
  testingAddSubscriber<Event = any>(type?: abstract new (...args: any[]) => Event): Event[] {
    const events: Event[] = []
    this.addSubscriber((event: Event) => void events.push(event), type)
    return events
  }

  [Symbol.dispose](): void {
    const index = active.findLastIndex(({ registry }) => registry === this.registry)
    if (index !== -1) active.splice(index, 1)[0]!.end()
  }
}

/** A fresh configurator, whose registry is current until `tearDown()` or the end of a `using` block. */
export function setUp({ request, ...options }: SetUpOptions = {}): TestConfigurator {
  const config = new TestConfigurator({ autocommit: true, ...options })
  if (request) applyRequestExtensions(request, config.registry)
  active.push(config.begin(request))
  return config
}

/** Ends every `setUp()`. */
export function tearDown(): void {
  while (active.length > 0) active.pop()!.end()
}

export const registryInUse = (): Registry | undefined => active.at(-1)?.registry

/** `testingAddRenderer` on the configurator of the last `setUp()`. */
export function registerTemplateRenderer(name: string, renderer?: DummyTemplateRenderer): DummyTemplateRenderer {
  const config = active.at(-1)
  if (!config) throw new TypeError('registerTemplateRenderer() needs a configurator. Call setUp() first.')
  return config.testingAddRenderer(name, renderer)
}
