import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import type { AppModel } from './app-model.ts'
import type { Tracer } from './tracer.ts'

export type Listener = (req: IncomingMessage, res: ServerResponse) => unknown

/** What a Fetch runtime calls. A Worker is given its bindings and its execution context. */
export type FetchHandler = (request: Request, env?: object, context?: object) => Response | Promise<Response>

/** A loaded app of any framework, ready for requests. */
export interface HostedApp {
  /** The user's own object: `env.app`. */
  app: unknown
  /** Hands an error that the app leaves unhandled to `req[ON_ERROR]`, when that is set and the framework lets it out. */
  listener: Listener
  /** For an app that is written for a Fetch runtime, which may have to give it more than the request. */
  fetch?: FetchHandler | undefined
  /** The app's own server, never bound, if it made one: upgrades and its other events go there. */
  server?: Server | undefined
  /** Built on first use, so that serving does not pay for it. */
  model(): AppModel | Promise<AppModel>
  /** Runs the framework's shutdown hooks. */
  close?(): unknown
  /** More names for the shell, each with its line in the banner. */
  shellVariables?: Record<string, { value: unknown; help: string }> | undefined
  /** It does not obey a span's `instead`, so a probe would run its handlers. True by default for another package's adapter. */
  ignoresSteering?: boolean | undefined
  /** Only our framework has these. */
  scripting?: Scripting | undefined
}

/** What `bootstrap` needs from an app of our framework. A request here is an `HttpRequest` of the app's own copy. */
export interface Scripting {
  registry: { settings: Record<string, unknown> }
  /** Binds the given request, or a blank one at `baseUrl`, to the app and makes its root. `finish` runs its callbacks. */
  prepare(options: { request?: unknown; baseUrl: string }): Promise<{
    request: unknown
    root: unknown
    rootFactory: unknown
    /** Runs `work` with this request as the current one, for apps that ask for that. */
    enter<T>(work: () => T): T
    finish(): Promise<void>
  }>
  /** Runs `job` in a fresh request inside the tweens, which see an empty 200. Settles as the job did. */
  withRequest<T>(baseUrl: string, job: (request: never) => T | Promise<T>): Promise<T>
}

/** What an app of our framework holds under `NATIVE_APP`. */
export interface NativeApp {
  model(): AppModel | Promise<AppModel>
  scripting: Scripting
  /** From now on, reports each tween and view that runs. */
  trace(tracer: Tracer): void
  /** It obeys a span's `instead`. An app may hold an earlier copy of the package, which does not. */
  obeysSteering?: boolean
  close(): Promise<void>
}
