// Gives a Worker what Cloudflare would: its environment, its execution context and the modules `cloudflare:*`.
import { fileURLToPath } from 'node:url'
import { messageOf } from '../../base/index.ts'
import { provideModule } from '../../load/index.ts'
import type { HostedApp, Hosting } from '../../model/index.ts'
import { fetchListener } from '../common/hosting/fetch-listener.ts'
import { readWorkerConfig, type WorkerConfig } from './config.ts'
import { deferred, REMOTE_KINDS, startPlatform, type Platform } from './platform.ts'
import { finishWork, waitUntil, workerEnv } from './shared-state.ts'

const MODULES = ['workers', 'workflows', 'sockets', 'email', 'node']

export class Worker {
  readonly #config: WorkerConfig
  #platform: Promise<Platform> | undefined
  /** Why no binding may be used, if that is so. */
  #refusal: string | undefined

  /** Comes before the app's modules, which may read `env` as they load. */
  constructor(configFile: string, entry: string) {
    this.#config = readWorkerConfig(configFile)
    const { variables, bindings } = this.#config
    for (const name of Object.keys(workerEnv)) delete workerEnv[name]
    Object.assign(workerEnv, variables)
    for (const name of bindings.keys()) workerEnv[name] = deferred(() => this.#binding(name))
    // Another entry may be a Node server, which has settings of its own.
    if (entry === this.#config.main) this.#fillProcessEnv()
    this.#refusal = 'the app is still loading'
    const file = fileURLToPath(new URL('cloudflare.cjs', import.meta.url))
    for (const name of MODULES) provideModule(`cloudflare:${name}`, file)
  }

  /** On Node, this is where Hono's `env(c)` looks. */
  #fillProcessEnv(): void {
    for (const [name, value] of Object.entries(this.#config.variables))
      if (typeof value === 'string') process.env[name] ??= value
  }

  #isLocal(name: string): boolean {
    return !REMOTE_KINDS.test(this.#config.bindings.get(name) ?? '')
  }

  async #start(): Promise<Platform> {
    const platform = await startPlatform(this.#config)
    for (const [name, value] of Object.entries(platform.env)) if (this.#isLocal(name)) workerEnv[name] = value
    return platform
  }

  async #binding(name: string): Promise<unknown> {
    const unavailable = (why: string): Error => new Error(`The binding ${name} is not available: ${why}`)
    const refusal = this.#isLocal(name) ? this.#refusal : 'it is remote, and p uses only local ones'
    if (refusal) throw unavailable(`${refusal}.`)
    const { env } = await (this.#platform ??= this.#start()).catch((error: unknown) => {
      throw unavailable(messageOf(error))
    })
    if (env[name] === undefined) throw unavailable('wrangler has no local one.')
    return env[name]
  }

  host(hosted: HostedApp, { tracer, notice, isOffline }: Hosting): HostedApp {
    const { fetch } = hosted
    if (!fetch) return hosted
    this.#fillProcessEnv()
    this.#refusal = tracer?.steers
      ? 'a probe reaches no service'
      : isOffline
        ? 'p keeps the app offline or in a sandbox'
        : undefined
    const needsPlatform = !this.#refusal && [...this.#config.bindings.keys()].some(name => this.#isLocal(name))
    const ready = async (): Promise<Platform | void> =>
      needsPlatform
        ? (this.#platform ??= this.#start()).catch((error: unknown) =>
            notice(`The Worker has no bindings: ${messageOf(error)}`),
          )
        : undefined
    const listener = fetchListener(async (request, node) => {
      const platform = await ready()
      // Hidden, since an app may validate or print its environment.
      const env = Object.defineProperties(
        { ...workerEnv },
        { incoming: { value: node.incoming }, outgoing: { value: node.outgoing } },
      )
      const context = { waitUntil, passThroughOnException() {}, props: {} }
      return fetch(Object.assign(request, { cf: platform?.cf ?? {} }), env, context)
    })
    return {
      ...hosted,
      listener,
      shellVariables: {
        ...hosted.shellVariables,
        bindings: {
          value: workerEnv,
          help: "The Worker's variables and local bindings: await bindings.KV.get('key').",
        },
      },
      close: async () => {
        await finishWork()
        await hosted.close?.()
        await (await this.#platform?.catch(() => undefined))?.dispose()
      },
    }
  }
}
