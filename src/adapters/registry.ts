import { UserError } from '../base/index.ts'
import { shared } from '../base/keys.ts'
import { findPlugins, loadSpec, onModule } from '../load/index.ts'
import type { Adapter, Loading } from '../model/index.ts'
import { expressAdapter } from './express/index.ts'
import { fastifyAdapter } from './fastify/index.ts'
import { honoAdapter } from './hono/index.ts'
import { COMPANIONS } from './host.ts'
import { koaAdapter } from './koa/index.ts'
import { lenient } from './lenient.ts'
import { nativeAdapter } from './native/index.ts'
import { nestAdapter } from './nest/index.ts'

/** A framework that stands on another comes before it. */
const BUILT_IN: Adapter[] = [nativeAdapter, nestAdapter, fastifyAdapter, expressAdapter, koaAdapter, honoAdapter]

export type LoadingOptions = Omit<Loading, 'onModule'>

const watching = new Set<Pick<Adapter, 'watch'>>()

const loadedPackages = new Set<string>()

/** Whether a package that an adapter watches has been loaded. */
export const hasLoaded = (packageName: string): boolean => loadedPackages.has(packageName)

/** Adapters subscribe once, and so must see the options of whichever load is under way. */
const current = shared<{ options?: LoadingOptions }>('adapters.loading', () => ({}))
const loading: Loading = {
  onModule: (packageName, file, callback) =>
    onModule(packageName, file, (...args) => {
      loadedPackages.add(packageName)
      callback(...args)
    }),
  notice: message => current.options?.notice(message),
  doubt: doubt => current.options?.doubt(doubt),
  get tracer() {
    return current.options?.tracer
  },
  get inspecting() {
    // Tracing needs what is recorded, too.
    return (current.options?.inspecting ?? true) || current.options?.tracer !== undefined
  },
}

/** The adapters for the project around a file, ready for its app to be imported. Other packages' come first. */
export async function adaptersFor(file: string, options: LoadingOptions): Promise<Adapter[]> {
  current.options = options
  const adapters = [...BUILT_IN]
  // Another package's adapter may import a framework that ours must see first.
  startWatching([...adapters, ...COMPANIONS])
  for (const companion of COMPANIONS) await companion.prepare?.(file)
  for (const [name, spec] of findPlugins('adapters', file)) {
    const adapter = (await loadSpec(spec, { defaults: ['default', 'adapter', 'main'] })).value as Partial<Adapter>
    if (typeof adapter.recognise !== 'function' || typeof adapter.host !== 'function') {
      throw new UserError(`The adapter "${name}" (${spec.text}) is not one.`, {
        place: spec.place,
        remedy: 'An adapter is an object with the methods recognise(value) and host(app).',
      })
    }
    adapter.name ??= name
    adapters.unshift(lenient(adapter as Adapter))
  }
  startWatching(adapters)
  for (const adapter of adapters) adapter.forget?.()
  return adapters
}

function startWatching(adapters: Pick<Adapter, 'watch'>[]): void {
  for (const adapter of adapters) {
    if (!watching.has(adapter)) adapter.watch?.(loading)
    watching.add(adapter)
  }
}
