import { fileURLToPath } from 'node:url'
import type { AppKind } from '../config/plan.ts'
import type { Env, EnvOptions } from './env.ts'

export type { Env }
export type { Adapter, AppModel } from '../model/index.ts'

export interface BootstrapOptions extends EnvOptions {
  /** The `name=value` variables of the command line. */
  vars?: Record<string, string | number | boolean> | undefined
  /** What an exported function is, where the guess is wrong. */
  kind?: AppKind | undefined
  /** Seconds that loading may take. 60 by default. */
  timeout?: number | undefined
}

/** Loads the app that a config URI names; without one, the app of the working directory. Leaves logging alone. */
export async function bootstrap<App = any>(uri?: string | URL, options: BootstrapOptions = {}): Promise<Env<App>> {
  const { loadEnv } = await import('./bootstrap.ts')
  const isUrl = uri instanceof URL || uri?.startsWith('file://')
  return loadEnv(
    isUrl ? fileURLToPath(uri!) + decodeURIComponent(new URL(uri!).hash) : (uri as string | undefined),
    options,
  )
}

/** What a shell gets: the env, whose own enumerable members are the variables to offer. */
export type ShellEnv = Env & { readonly projectFolder: string; [variable: string]: any }

/** Runs a shell until the user leaves it. `help` is the banner. */
export type ShellRunner = (env: ShellEnv, help: string) => unknown
