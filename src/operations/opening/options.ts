// Plain data, since all of it may be sent to another process.
import type { ServiceChoice, ServiceUse } from '../../bootstrap/services.ts'
import type { WantedVariable } from '../../bootstrap/wanted-variables.ts'
import type { AppKind } from '../../config/plan.ts'
import type { StreamName } from '../../process/app-output.ts'
import type { DatabaseKind } from '../../services/index.ts'

export interface OpenOptions {
  uri: string
  vars: Record<string, string>
  /** Overrides the URI's `#section`. */
  section?: string | undefined
  /** The command's name, for `globalConfig.__script__`. */
  script: string
  /** For the app's `process.argv`. */
  args: string[]
  kind?: AppKind | undefined
  /** Seconds that each load may take. */
  timeout?: number | undefined
  /**
   * `inspect`: only asked about, so its databases are stood in for. `probe`: the same, and never allowed to write.
   * `request`: sent requests. `session`: the user's own code runs in it, and may listen.
   */
  purpose: 'inspect' | 'probe' | 'request' | 'session'
  services?: ServiceChoice | undefined
  /** Every SQL change is rolled back when the process ends, and what could not be is refused. */
  sandbox?: boolean | undefined
  /** Keeps the steps of each request. */
  traces?: boolean | undefined
  debug?: boolean | undefined
}

/** What one load is given beyond the project's own settings. */
export interface Assumptions {
  exampleEnv?: string | undefined
  madeUp?: Record<string, string> | undefined
  /** These get their real servers, read-only. */
  readOnly?: DatabaseKind[] | undefined
}

export const assumesSettings = ({ exampleEnv, madeUp }: Assumptions): boolean => !!(exampleEnv ?? madeUp)
export const isInspecting = ({ purpose }: OpenOptions): boolean => purpose === 'inspect' || purpose === 'probe'

/** Where an app's words go. */
export interface Listener {
  notice(message: string): void
  /** The same, for what cannot wait until it is known whether this load is the one that counts. */
  urgent(message: string): void
  /** Hears of each file that the app rests on, with its signature when it was read. */
  onFile?: ((path: string, signature: string) => void) | undefined
  /** What the app prints. Without it, that goes where the app sends it. */
  output?: ((stream: StreamName, chunk: Buffer) => void) | undefined
}

/** How a load went, whether or not it gave an app. */
export interface LoadReport {
  /** The plan's, or the URI's if there is no plan. */
  file: string
  use: ServiceUse
  wanted: WantedVariable[]
}

export type Loaded<App> = { report: LoadReport } & ({ app: App; error?: undefined } | { app?: undefined; error: Error })
