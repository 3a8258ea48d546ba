import type { HostedApp, Hosting, Loading, Step } from '../model/index.ts'

/** A library or a runtime that adds to an app of any framework, as tRPC adds procedures to what an adapter reads. */
export interface Companion {
  /** As an adapter's. */
  watch?(loading: Loading): void
  /** Called before the entry is imported. Every app pays for it, so it should only look. */
  prepare?(entry: string): void | Promise<void>
  /** Gives nothing where the app makes no use of it. */
  open(hosting: Hosting): Promise<Extension> | undefined
}

export interface Extension {
  /** What a step that the adapter reports really is; `null` if it is only the library's own plumbing. */
  restate?(step: Step, args: unknown[]): Step | null
  extend(hosted: HostedApp): HostedApp | Promise<HostedApp>
}
