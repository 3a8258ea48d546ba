import { AsyncLocalStorage } from 'node:async_hooks'
import { variablesOf } from '../config/arguments.ts'
import { findConfigUri, readPlan, type Plan } from '../config/index.ts'
import { isUserError, type Site } from '../base/index.ts'
import { shared } from '../base/keys.ts'
import { deploy } from './deploy.ts'
import { makeEnv, type Env } from './env.ts'
import type { DeployOptions, Deployment } from './deployment.ts'
import { applyEnvironment } from './environment.ts'
import { explainFailure } from './explain-failure.ts'
import { noticeSecondCopy } from './given/second-copy.ts'
import { sayOnStderr as notice } from './notices.ts'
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
  given?: DeployOptions['given'],
): Promise<Deployment> {
  const { kind, timeout, offline } = options
  const isOffline = offline ?? serviceChoice(undefined) === 'offline'
  if (given && isOffline) (await import('./given/open-connections.ts')).refuseOpenConnections(plan)
  const checkDrivers = isOffline ? (await import('./given/unseen-drivers.ts')).watchUnseenDrivers() : undefined
  const onUnreachable = (text: string): void => notice(`${text} Start it, or use { offline: true }.`)
  const watched = watchServices(isOffline ? OFFLINE : ONLINE, { notice, onUnreachable })
  const stopServices = (): void => watched.services.stop()
  if (!given) applyEnvironment(plan)
  const missing = watchMissingVariables()
  try {
    const deployment = await deploy(plan, { kind, timeout, notice, given, services: watched })
    try {
      checkDrivers?.()
    } catch (error) {
      await deployment.close()
      throw error
    }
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

export async function loadEnv(source: unknown, options: BootstrapOptions, caller: Site | null): Promise<Env> {
  const vars = variablesOf(options)
  let deployment: Deployment
  if (Object(source) === source && !(source instanceof URL)) {
    const { findGiven, planAround } = await import('./given/given-app.ts')
    const given: DeployOptions['given'] = search => findGiven(source as object, search)
    deployment = await inTurn(() => deployForScript(planAround(caller, vars), options, given))
  } else {
    const uri = source?.toString() ?? findConfigUri(process.cwd()).uri
    const plan = await readPlan(uri, { vars, notice })
    noticeSecondCopy(plan, caller)
    deployment = await inTurn(() => deployForScript(plan, options))
  }
  try {
    return (await makeEnv(deployment, options)).env
  } catch (error) {
    await deployment.close()
    throw error
  }
}
