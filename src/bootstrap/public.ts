import '../base/unmocked.ts'
import { userSite } from '../base/index.ts'
import type { ConfigUri, VariableOptions } from '../config/arguments.ts'
import type { AppKind } from '../config/plan.ts'
import type { Env, EnvOptions } from './env.ts'

export type { Env }
export type { Adapter, AppModel } from '../model/index.ts'

export interface BootstrapOptions extends EnvOptions, VariableOptions {
  /** What an exported function is, where the guess is wrong. */
  kind?: AppKind | undefined
  /** Seconds that loading may take. 60 by default. */
  timeout?: number | undefined
  /** Until the env is closed, databases are empty stand-ins and every other connection is refused. */
  offline?: boolean | undefined
}

/**
 * Loads the app that a config URI names; without one, the app of the working directory. Leaves logging alone.
 * In place of a URI it takes an app, a factory, or a function that imports one: `() => import('./app.js')`.
 */
export async function bootstrap<App = any>(
  source?: ConfigUri | object,
  options: BootstrapOptions = {},
): Promise<Env<App>> {
  const caller = userSite()
  // It may fail while the rest of this package loads, and is awaited only then.
  if (process.getBuiltinModule('node:util').types.isPromise(source)) source.catch(() => {})
  const { loadEnv } = await import('./bootstrap.ts')
  return loadEnv(source, options, caller)
}

/** What a shell gets: the env, whose own enumerable members are the variables to offer. */
export type ShellEnv = Env & { readonly projectFolder: string; [variable: string]: any }

/** Runs a shell until the user leaves it. `help` is the banner. */
export type ShellRunner = (env: ShellEnv, help: string) => unknown
