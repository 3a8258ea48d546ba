import type { AppKind, PlanOptions } from '../../config/plan.ts'

/** What the command line asks for. Plain data, since it is sent to every worker. */
export interface ServeOptions {
  uri: string
  vars: Record<string, string>
  /** What followed `--`, for the app. */
  args: string[]
  appName?: string | undefined
  serverName?: string | undefined
  /** The spec of a server factory. */
  server?: string | undefined
  host?: string | undefined
  port?: number | undefined
  kind?: AppKind | undefined
  /** Seconds that loading may take. */
  timeout?: number | undefined
  inspect?: InspectorAddress | undefined
  debug: boolean
  /** Left undefined, the deployment's includes decide. */
  toolbar?: boolean | undefined
  /** Workers were asked for, by the flag or by the server section. */
  hasWorkers?: boolean | undefined
}

export const planOptions = ({ vars, args, appName }: ServeOptions): PlanOptions => ({
  vars,
  args,
  section: appName,
  script: 'serve',
})

export interface Reloading {
  /** Seconds between polls. Without it, the system tells of changes. */
  interval: number | undefined
  workers: number
}

export interface InspectorAddress {
  host: string
  port: number
  /** Loads nothing until a debugger has attached. */
  wait?: boolean
}

/** Where a server says what it does. */
export interface Reporter {
  /** The addresses are bound, or have changed. `openUrl` is the `pserve` section's. */
  serving(urls: string[], openUrl: string | undefined): void
  /** Follows `serving`. There is no URL if the server is not on loopback. */
  toolbar(url: string | undefined): void
  notice(message: string): void
  /** Shown only with `--verbose`. */
  detail(message: string): void
  /** Shown even with `--quiet`; may have several lines. */
  problem(text: string): void
}
