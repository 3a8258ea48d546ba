import type { Server } from 'node:http'
import type { Doubt } from './doubt.ts'
import type { HostedApp } from './hosted-app.ts'
import type { Tracer } from './tracer.ts'

/** Teaches every command one framework. */
export interface Adapter {
  /** The framework's name, for messages. */
  name: string
  /** Called once per process, before any app is imported. It should only subscribe: every app pays for it. */
  watch?(loading: Loading): void
  /**
   * The framework's app behind `value`, or `undefined`. `value` is an export, a factory's result, a server that the
   * entry tried to bind, or one of that server's `request` listeners. Must not throw, whatever it is given.
   */
  recognise(value: unknown): object | undefined
  /** Makes a recognised app ready for requests, without binding a port. */
  host(app: object, hosting: Hosting): HostedApp | Promise<HostedApp>
  /** For a framework whose entry may export a plugin in place of an app. */
  plugins?: {
    recognise(value: Function, entry: PluginEntry): boolean
    /** Builds the app around the plugin. */
    toApp(value: Function, entry: PluginEntry): Promise<object>
  }
  /** The apps made during this load that are part of no other, for an entry that exports only a serverless handler. */
  built?(): object[]
  /** A new load begins: `waitingOn` and `failure` must no longer speak of an earlier one. */
  forget?(): void
  /** What an app that has not finished loading is busy with, such as `the provider DATABASE`. */
  waitingOn?(): string | undefined
  /** The framework's own account of why loading failed, where that says more than the error, or than `process.exit`. */
  failure?(): Error | undefined
}

export interface Loading {
  /**
   * Calls back right after a file of a package has run and before its importer goes on, for CommonJS and ESM, and for
   * every copy of the package; also for CommonJS files that were loaded earlier. `file` is tested against the path
   * inside the package, with forward slashes: `onModule('express', /^lib\/express\.js$/, …)`.
   */
  onModule(packageName: string, file: RegExp, callback: (exports: any, found: PackageFile) => void): void
  /** One line on stderr, once. */
  notice(message: string): void
  /** A notice that also keeps `p check` from giving the all-clear. It may come as late as `model()`. */
  doubt(doubt: Doubt): void
  /** Set only under `p request --trace`. */
  readonly tracer: Tracer | undefined
  /** False when nothing will ask for a model, as under `p serve`: what only `model()` needs can be skipped. */
  readonly inspecting: boolean
}

export interface PackageFile {
  file: string
  /** The package's folder. */
  root: string
  version: string
}

export interface Hosting extends Pick<Loading, 'notice' | 'doubt' | 'tracer'> {
  /** The server that the entry tried to bind or exported, if there was one. */
  server: Server | undefined
  /** The app is offline or in the sandbox, so nothing that it writes may last. */
  isOffline?: boolean | undefined
}

export interface PluginEntry {
  file: string
  exports: Record<string, unknown>
  isDefaultExport: boolean
  /** The dependencies and devDependencies of the nearest `package.json`. */
  dependencies: Record<string, string>
  settings: Record<string, unknown>
}
