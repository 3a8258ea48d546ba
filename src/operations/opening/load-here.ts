// Loads an app into this process, which is then its own: what is patched for it stays so.
import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { LoadError, UserError, isUserError, messageOf } from '../../base/index.ts'
import { whenIdleAfter } from '../../bootstrap/entry/idleness.ts'
import { applyEnvironment } from '../../bootstrap/environment.ts'
import { explainFailure } from '../../bootstrap/explain-failure.ts'
import { deploy } from '../../bootstrap/index.ts'
import { applyLogging } from '../../bootstrap/logging.ts'
import { OFFLINE, ONLINE, SANDBOX, watchServices } from '../../bootstrap/services.ts'
import { wantedVariables, watchMissingVariables } from '../../bootstrap/wanted-variables.ts'
import { readPlan } from '../../config/index.ts'
import { locate } from '../../config/uri.ts'
import { valuesInEnvFile } from '../../discover/env-files.ts'
import { isEnvFileName } from '../../discover/example-env.ts'
import { reloadOnChange } from '../../load/hooks/loaded-files.ts'
import { divertOutput } from '../../process/app-output.ts'
import { redirectReads } from '../../process/environment.ts'
import { DATABASE_KINDS, type ServicePolicy } from '../../services/index.ts'
import { noteDependencies } from './dependencies.ts'
import { LocalApp } from './local-app.ts'
import {
  assumesSettings,
  isInspecting,
  type Assumptions,
  type Listener,
  type Loaded,
  type OpenOptions,
} from './options.ts'
import { keepProjectFiles } from './project-files.ts'

/** How long an inspecting command lets an app get over a service that it cannot reach. */
const RETRIES_MS = 500
const OUTPUT_KEPT = 20_000

function policyFor(options: OpenOptions, assumptions: Assumptions): ServicePolicy {
  const { services, purpose } = options
  if (services === 'offline' || assumesSettings(assumptions)) return OFFLINE
  if (options.sandbox) return SANDBOX
  if (purpose === 'probe' && services === 'online')
    return { databases: 'stand-in', readOnly: DATABASE_KINDS, others: 'allow' }
  if (services === 'online' || !isInspecting(options)) return ONLINE
  return { databases: 'stand-in', readOnly: assumptions.readOnly, others: 'until-read' }
}

/** Some apps insist on finding their env file. They get the example in its place, and nothing is written. */
function answerEnvReadsWith(example: string): void {
  const exists = existsSync
  if (exists(join(dirname(example), '.env'))) return
  let isLooking = false
  redirectReads(path => {
    if (isLooking || !isEnvFileName(path)) return undefined
    isLooking = true
    const substitute = exists(path) ? undefined : example
    isLooking = false
    return substitute
  })
}

export async function loadHere(
  options: OpenOptions,
  assumptions: Assumptions,
  listener: Listener,
): Promise<Loaded<LocalApp>> {
  const { uri, vars, section, script, args, kind, timeout, purpose } = options
  const { exampleEnv, madeUp = {} } = assumptions
  const { notice, urgent, output } = listener
  const inspecting = isInspecting(options)
  const interruption = new AbortController()
  function onUnreachable(message: string): void {
    if (!inspecting) return urgent(`${message} Start it, or use --offline.`)
    notice(message)
    whenIdleAfter(RETRIES_MS, () => interruption.abort(new LoadError(`The app is waiting for a service: ${message}`)))
  }
  const onUnholdable = (message: string): void =>
    interruption.abort(new UserError(message, { remedy: 'Leave out --sandbox, and work on a copy of that database.' }))
  const watched = watchServices(policyFor(options, assumptions), { notice, onUnreachable, onUnholdable })
  let printed = ''
  const stopDiverting =
    output &&
    divertOutput((stream, chunk) => {
      printed = (printed + chunk.toString()).slice(-OUTPUT_KEPT)
      output(stream, chunk)
    })
  const report = { file: locate(uri).file, use: watched.use, wanted: [] }
  if (inspecting) keepProjectFiles(report.file, watched.services, notice)
  Object.assign(process.env, madeUp)
  const missing = watchMissingVariables()
  const stopNotingReads = listener.onFile && noteDependencies(listener.onFile)
  try {
    const plan = await readPlan(uri, { vars, section, script, args, notice, exampleEnv })
    for (const path of [...plan.files, exampleEnv ?? []].flat()) reloadOnChange(path)
    applyEnvironment(plan)
    if (exampleEnv) answerEnvReadsWith(exampleEnv)
    await applyLogging(plan, { onFault: notice })
    if (options.traces) (await import('../../services/calls/index.ts')).watchCalls()
    const tracer = options.traces ? new (await import('../../trace/trace.ts')).Trace() : undefined
    const prober = purpose === 'probe' ? new (await import('../probing/prober.ts')).Prober() : undefined
    const deployment = await deploy(plan, {
      kind,
      timeout,
      tracer: prober ?? tracer,
      notice,
      onSlow: urgent,
      signal: interruption.signal,
      services: watched,
      settles: inspecting,
      neverBind: purpose !== 'session',
    })
    watched.services.lookForOtherDatabases()
    return {
      report,
      app: new LocalApp({ options, assumptions, deployment, tracer, prober, notice, stopDiverting, ...watched }),
    }
  } catch (thrown) {
    if (options.sandbox && interruption.signal.aborted) return { report, error: interruption.signal.reason as Error }
    if (!isUserError(thrown)) return { report, error: thrown instanceof Error ? thrown : new Error(messageOf(thrown)) }
    const example = exampleEnv ? [...valuesInEnvFile(exampleEnv)] : []
    const assumed = [...Object.keys(madeUp), ...example.map(([name]) => name)]
    // An app may read the file into an object of its own, where no read can be seen.
    for (const [name, value] of example) if (value === '') missing.names.add(name)
    const unset =
      'variable' in thrown && typeof thrown.variable === 'string' ? [{ name: thrown.variable, complaint: '' }] : []
    // oxlint-disable-next-line no-control-regex -- loggers colour their lines
    const evidence = { missing: missing.names, output: printed.replace(/\u001b\[[\d;]*m/g, ''), assumed }
    const wanted = thrown.exitCode === 3 ? wantedVariables(thrown, evidence) : unset
    const offline = options.services === 'offline' || (inspecting && !options.services) ? undefined : '--offline'
    return { report: { ...report, wanted }, error: explainFailure(thrown, { ...report, wanted, offline }) }
  } finally {
    missing.stop()
    stopNotingReads?.()
  }
}
