// Follows Nest as it builds providers and calls their start-up hooks, so as to name the one that fails or hangs.
import { resolve } from 'node:path'
import { LoadError, type UserError } from '../../base/index.ts'
import { asLoadError, isFile, packageOf, readTextFile } from '../../load/index.ts'
import type { Loading } from '../../model/index.ts'
import { intercept } from '../../process/patch.ts'
import { decoratorSite } from './decorator-site.ts'
import { letErrorsOut } from './errors.ts'
import { core, startUp, type NestApp, type Wrapper } from './internals.ts'
import { describeWrapper } from './names.ts'
import { shutDownOnce } from './shutdown.ts'

const capitalised = (text: string) => text.replace(/^the /, 'The ')

/** GraphQL's compiler plugin adds decorators that the schema cannot do without. */
function withPluginHint(error: UserError, what: string): UserError {
  const config = resolve(packageOf(process.argv[1] ?? '.')?.root ?? '.', 'nest-cli.json')
  if (!what.includes('GraphQL') || !isFile(config) || !readTextFile(config).includes('@nestjs/graphql')) return error
  const remedy =
    'The compiler plugin that nest-cli.json names is not run here. ' +
    'Run "nest build", then name the built entry, such as dist/main.js.'
  return new LoadError(error.problem, { place: error.place, remedy, cause: error.cause })
}

async function follow<T>(what: string, wrapper: Wrapper, work: () => T): Promise<T> {
  const task = { what }
  startUp.pending.add(task)
  try {
    return await work()
  } catch (error) {
    const module = wrapper.host && decoratorSite(wrapper.host.metatype, undefined, 'providers')
    startUp.failure ??= withPluginHint(asLoadError(error, module ?? null, `${capitalised(what)} failed`), what)
    throw error
  } finally {
    startUp.pending.delete(task)
  }
}

const followed = new WeakSet<object>()
let building = 0

function followInjector(): void {
  const injector = core.classes['Injector']?.prototype
  if (!injector || followed.has(injector)) return
  followed.add(injector)
  // Request-scoped providers are built here too, long after start-up, and must not be slowed down.
  intercept(injector, 'instantiateClass', ({ args: [, wrapper], proceed }) =>
    building > 0 ? follow(describeWrapper(wrapper), wrapper, proceed) : proceed(),
  )
  // The failure is reported once, by whoever asked for the app.
  intercept(core.classes['ExceptionHandler']?.prototype, 'handle', ({ proceed }) => building > 0 || proceed())
}

export async function buildProviders(
  factory: { abortOnError: boolean },
  container: NestApp['container'],
  build: () => Promise<unknown>,
): Promise<unknown> {
  followInjector()
  // Or else Nest ends the process, with a core dump if `process.exit` returns.
  factory.abortOnError = false
  startUp.failure = undefined
  building++
  try {
    return await build()
  } catch (error) {
    const id = (error as { moduleRef?: { id?: string } } | undefined)?.moduleRef?.id
    const module = [...container.getModules().values()].find(one => one.id === id)
    const place = module ? decoratorSite(module.metatype, undefined, 'providers') : null
    startUp.failure ??= asLoadError(error, place, 'Nest could not build the app')
    throw error
  } finally {
    building--
  }
}

/** Follows the next call of a provider's hook, and gives a function that leaves the provider as it was. */
function followHook(wrapper: Wrapper, name: string): (() => void) | undefined {
  const { instance } = wrapper
  if (Object(instance) !== instance || !(name in instance) || Object.hasOwn(instance, name)) return undefined
  const hook = instance[name]
  if (typeof hook !== 'function') return undefined
  const followedHook = function (this: unknown, ...args: unknown[]) {
    return follow(`${name}() in ${describeWrapper(wrapper)}`, wrapper, () => hook.apply(this, args))
  }
  // Metadata is inherited, so decorators on the hook are still found.
  Object.setPrototypeOf(followedHook, hook)
  Reflect.defineProperty(instance, name, { value: followedHook, configurable: true, writable: true })
  return () => void Reflect.deleteProperty(instance, name)
}

async function initialiseOnce(app: NestApp, loading: Loading, init: () => Promise<unknown>): Promise<unknown> {
  app.routesResolver.routerExplorer ??= app.routesResolver.routerBuilder!
  letErrorsOut(app)
  shutDownOnce(app)
  if (loading.inspecting) await (await import('./recording.ts')).record(app, loading.tracer)
  const wrappers = [...app.container.getModules().values()].flatMap(module => [
    ...module.providers.values(),
    ...module.controllers.values(),
  ])
  const restorers = wrappers.flatMap(wrapper =>
    ['onModuleInit', 'onApplicationBootstrap'].map(name => followHook(wrapper, name)),
  )
  try {
    return await init()
  } finally {
    for (const restore of restorers) restore?.()
  }
}

const initialising = new WeakMap<NestApp, Promise<unknown>>()

/** An exported app may be asked for while its own `listen()` is still initialising it. */
export function initialise(app: NestApp, loading: Loading, init: () => Promise<unknown>): Promise<unknown> {
  if (!initialising.has(app)) initialising.set(app, initialiseOnce(app, loading, init))
  return initialising.get(app)!
}
