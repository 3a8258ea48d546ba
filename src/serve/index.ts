import { readPlan } from '../config/index.ts'
import { prepareForDebugger, takeInspectorFromNode } from './inspector.ts'
import { planOptions, type Reloading, type Reporter, type ServeOptions } from './settings/options.ts'
import { readServerSettings } from './settings/settings.ts'

export { parseInspectorAddress } from './inspector.ts'
export type { Reporter, ServeOptions } from './settings/options.ts'
export { MOST_WORKERS } from './settings/settings.ts'

/**
 * Serves in this process, or in workers if `workers` or the `server` section asks for them. Resolves to the exit
 * status.
 */
export async function serve(options: ServeOptions, workers: number | undefined, report: Reporter): Promise<number> {
  if (options.inspect) prepareForDebugger()
  if (!options.toolbar)
    workers ??= readServerSettings(await readPlan(options.uri, planOptions(options)), options).workers
  if (workers === undefined) return (await import('./single-process.ts')).serveHere(options, report)
  const [{ supervise }, { Pool }] = await Promise.all([
    import('./supervisor/supervise.ts'),
    import('./supervisor/pool.ts'),
  ])
  return supervise(new Pool(forWorkers({ ...options, hasWorkers: true }), workers, report))
}

/** Serves from workers that are replaced when one of their files changes. */
export async function serveReloading(options: ServeOptions, reloading: Reloading, report: Reporter): Promise<number> {
  const [{ supervise }, { Reloader }] = await Promise.all([
    import('./supervisor/supervise.ts'),
    import('./supervisor/reloader.ts'),
  ])
  return supervise(new Reloader(forWorkers(options), reloading, report))
}

function forWorkers(options: ServeOptions): ServeOptions {
  const nodes = takeInspectorFromNode()
  const inspect = options.inspect ?? nodes
  if (inspect) prepareForDebugger()
  return { ...options, inspect }
}
