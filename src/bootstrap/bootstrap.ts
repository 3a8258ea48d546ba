import { AsyncLocalStorage } from 'node:async_hooks'
import { variablesOf } from '../config/arguments.ts'
import { findConfigUri, readPlan, type Plan } from '../config/index.ts'
import { isUserError, printable } from '../base/index.ts'
import { shared } from '../base/keys.ts'
import { deploy } from './deploy.ts'
import { makeEnv, type Env } from './env.ts'
import type { Deployment } from './deployment.ts'
import { applyEnvironment } from './environment.ts'
import { explainFailure } from './explain-failure.ts'
import { OFFLINE, ONLINE, serviceChoice, watchServices } from './services.ts'
import { wantedVariables, watchMissingVariables } from './wanted-variables.ts'
import type { BootstrapOptions } from './public.ts'

const turns = shared('bootstrap.turns', () => ({
  last: Promise.resolve() as Promise<unknown>,
  inside: new AsyncLocalStorage<true>(),
}))

/** Loading takes over parts of the process, so apps load one at a time, unless one is loaded by another. */
function inTurn<T>(work: () => Promise<T>): Promise<T> {
  if (turns.inside.getStore()) return work()
  const result = turns.last.then(() => turns.inside.run(true, work)).finally(() => turns.inside.disable())
  turns.last = result.catch(() => {})
  return result
}

async function deployForScript(
  plan: Plan,
  options: BootstrapOptions,
  notice: (text: string) => void,
): Promise<Deployment> {
  const { kind, timeout, offline } = options
  const isOffline = offline ?? serviceChoice(undefined) === 'offline'
  const onUnreachable = (text: string): void => notice(`${text} Start it, or use { offline: true }.`)
  const watched = watchServices(isOffline ? OFFLINE : ONLINE, { notice, onUnreachable })
  const stopServices = (): void => watched.services.stop()
  applyEnvironment(plan)
  const missing = watchMissingVariables()
  try {
    const deployment = await deploy(plan, { kind, timeout, notice, services: watched })
    return { ...deployment, close: () => deployment.close().finally(stopServices) }
  } catch (error) {
    stopServices()
    if (!isUserError(error)) throw error
    const wanted = wantedVariables(error, { missing: missing.names, output: '', assumed: [] })
    throw explainFailure(error, { file: plan.file, use: watched.use, wanted, offline: '{ offline: true }' })
  } finally {
    missing.stop()
  }
}

export async function loadEnv(uri: string | undefined, options: BootstrapOptions): Promise<Env> {
  const notice = (message: string): void => void process.stderr.write(`${printable(message)}\n`)
  const plan = await readPlan(uri ?? findConfigUri(process.cwd()).uri, { vars: variablesOf(options), notice })
  const deployment = await inTurn(() => deployForScript(plan, options, notice))
  try {
    return (await makeEnv(deployment, options)).env
  } catch (error) {
    await deployment.close()
    throw error
  }
}
