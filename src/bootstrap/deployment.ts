import type { IncomingMessage, Server } from 'node:http'
import type { ListenOptions } from 'node:net'
import type { Duplex } from 'node:stream'
import type { AppKind, Plan } from '../config/plan.ts'
import type { AppModel, Doubt, HostedApp, Listener, Tracer } from '../model/index.ts'
import type { AppFinder } from './entry/closed-apps.ts'
import type { WatchedServices } from './services.ts'

/** A plan, built: the apps with their filters and URL maps around them. */
export interface Deployment {
  plan: Plan
  listener: Listener
  /** Hands an upgrade to the app that owns its URL. False when that app takes none. */
  upgrade(req: IncomingMessage, socket: Duplex, head: Buffer): boolean
  /** The server that the app made itself, never bound; only when no filter or URL map stands before it. */
  server: Server | undefined
  /** Where the entry called `listen`, if it did and is not in a URL map. */
  address: ListenOptions | undefined
  model(): Promise<AppModel>
  /** Read it after the model, which may add to it. */
  doubts: Doubt[]
  /** The app that takes a URL, with its settings and the prefix that it is mounted at. */
  appAt(url: URL): MountedApp | undefined
  /** The first of the apps, for when none is at the URL in question. */
  firstApp: MountedApp
  /** Closes the parts in reverse order. Runs once however often it is called. */
  close(): Promise<void>
}

export interface MountedApp {
  hosted: HostedApp
  settings: Record<string, unknown>
  prefix: string
}

export interface DeployOptions {
  kind?: AppKind | undefined
  /** Gives an app that the caller imports itself. The plan's module is then only the caller's file, and is not run. */
  given?: AppFinder | undefined
  /** Seconds that loading may take. */
  timeout?: number | undefined
  tracer?: Tracer | undefined
  /** False when `model()` will not be called, so that adapters record nothing. */
  inspecting?: boolean | undefined
  /** `listen` binds nothing even after loading, for a process that ends with its command. */
  neverBind?: boolean | undefined
  /** Those that the app's connections go through. */
  services: WatchedServices
  /** Waits for what start-up has begun, since that may add routes. */
  settles?: boolean | undefined
  /** Ends the load with its reason. */
  signal?: AbortSignal | undefined
  /** Hears what a slow load is waiting for. `notice` does by default. */
  onSlow?: ((message: string) => void) | undefined
  notice?: ((message: string) => void) | undefined
}
