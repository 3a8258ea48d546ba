import type { Dispatcher } from 'undici'
import { UserError } from '../base/index.ts'
import { inMemoryClient, type InMemoryClient } from '../http/client/dispatcher.ts'
import { HttpRequest } from '../http/index.ts'
import { MODEL } from '../base/keys.ts'
import type { AppModel, Scripting } from '../model/index.ts'
import { once } from './compose/part.ts'
import type { Deployment, MountedApp } from './deployment.ts'
import type { ExplainedRequest, RouteRow } from './env-questions.ts'
import { inMemoryServer } from './in-memory-server.ts'

/** A loaded app, and the means to work in it. */
export interface Env<App = any> extends AsyncDisposable {
  /** The user's own app object, whatever its framework. */
  app: App
  /** Has `settings` for every app, and all the rest for one of ours. */
  registry: HttpRequest['registry']
  /** A request for `/` under the base URL. */
  request: HttpRequest
  /** The root resource and its factory; `null` for another framework's app. */
  root: any
  rootFactory: ((request: HttpRequest) => unknown) | null
  /** Sends a request through the whole pipeline, with no port. */
  fetch(input: string | URL | Request, init?: RequestInit): Promise<Response>
  /** The same, for clients that take an undici dispatcher. */
  readonly dispatcher: Dispatcher
  /** Runs a job in a fresh request, inside the tweens, and finishes that request afterwards. */
  withRequest<T>(job: (request: HttpRequest) => T | Promise<T>): Promise<T>
  /** What `p routes --json` prints; with a glob, only the routes whose name or pattern it matches. */
  routes(glob?: string): Promise<RouteRow[]>
  /** What `p views --json` prints: which handler takes a request, and why. It runs no handler. */
  explain(url: string | URL, options?: ExplainOptions): Promise<ExplainedRequest>
  /** Shuts the app down. Runs once however often it is called. */
  closer(): Promise<void>
}

export interface ExplainOptions {
  /** `GET` by default. */
  method?: string | undefined
  headers?: Record<string, string> | Iterable<readonly [string, string]> | undefined
}

export interface EnvOptions {
  /** Where the app is reached, for generated URLs. `http://localhost` by default. */
  baseUrl?: string | undefined
  /** The request to use in place of a blank one. */
  request?: HttpRequest | undefined
}

export interface FullEnv {
  env: Env
  mounted: MountedApp
  /** Runs `work` with `env.request` as the current request. */
  enter<T>(work: () => T): T
}

export async function makeEnv(deployment: Deployment, options: EnvOptions = {}): Promise<FullEnv> {
  const base = parseBase(options.baseUrl ?? options.request?.applicationUrl ?? 'http://localhost')
  const mounted = deployment.appAt(base) ?? deployment.firstApp
  const baseUrl = base.origin + (mounted.prefix || base.pathname.replace(/\/$/, ''))
  const scripting = mounted.hosted.scripting ?? foreignScripting(mounted.settings)
  const prepared = await scripting.prepare({ request: options.request, baseUrl })

  let client: InMemoryClient | undefined
  const connect = (): InMemoryClient => (client ??= inMemoryClient(inMemoryServer(deployment), base.href))
  const closer = once(async () => {
    try {
      await client?.dispatcher.destroy()
      await prepared.finish()
    } finally {
      await deployment.close()
    }
  })
  const env: Omit<Env, 'dispatcher'> = {
    app: mounted.hosted.app,
    registry: scripting.registry as Env['registry'],
    request: prepared.request as HttpRequest,
    root: prepared.root,
    rootFactory: prepared.rootFactory as Env['rootFactory'],
    fetch: async (input, init) => connect().fetch(input, init),
    withRequest: job => scripting.withRequest(baseUrl, job),
    routes: async glob => (await import('./env-questions.ts')).listRoutes(deployment, glob),
    explain: async (url, options) => (await import('./env-questions.ts')).explainUrl(deployment, url, options),
    closer,
    [Symbol.asyncDispose]: closer,
  }
  Object.defineProperties(env, {
    dispatcher: { get: () => connect().dispatcher },
    [MODEL]: { value: (): Promise<AppModel> => deployment.model() },
  })
  return { env: env as Env, mounted, enter: prepared.enter }
}

function parseBase(text: string): URL {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return new URL(text)
  throw new UserError(`The base URL "${text}" is not one.`, {
    remedy: 'Write it whole, as in https://example.com/prefix.',
  })
}

/** Another framework's middleware knows nothing of our request, so a job simply gets a blank one. */
function foreignScripting(settings: Record<string, unknown>): Scripting {
  const registry = { settings }
  const blank = (baseUrl: string): HttpRequest =>
    Object.defineProperty(HttpRequest.blank('/', { baseUrl }), 'registry', { value: registry })
  return {
    registry,
    prepare: async ({ request, baseUrl }) => ({
      request: request ?? blank(baseUrl),
      root: null,
      rootFactory: null,
      enter: work => work(),
      finish: async () => {},
    }),
    withRequest: async (baseUrl, job) => job(blank(baseUrl) as never),
  }
}
