// What the commands that load an app have in common.
import type { Options } from 'yargs'
import { deploy, type DeployOptions, type Deployment } from '../bootstrap/index.ts'
import { applyLogging } from '../bootstrap/logging.ts'
import { LoadError, messageOf } from '../base/index.ts'
import type { AppKind } from '../config/plan.ts'
import { asLoadError } from '../load/index.ts'
import type { Call } from './command.ts'
import { planFor } from './positionals.ts'

export interface AppFlags {
  appName?: string
  timeout?: number
  kind?: AppKind
}

export const appFlags: Record<string, Options> = {
  'app-name': { alias: 'n', type: 'string', describe: 'The section to load, in place of #section' },
  kind: { type: 'string', choices: ['factory', 'listener', 'plugin'], describe: 'What the exported function is' },
  timeout: { type: 'number', describe: 'Seconds that loading may take (default 60)' },
}

const CLOSE_SECONDS = 10
/** Under these the user's own code runs after loading, and may listen or throw as it likes. */
const INTERACTIVE = ['shell', 'run']

/** Reads the plan, sets up logging and loads the app; runs `work`; closes the app whatever happens. */
export async function withDeployment<T>(
  call: Call<AppFlags>,
  uri: string | undefined,
  work: (deployment: Deployment) => T | Promise<T>,
  options: DeployOptions = {},
): Promise<T> {
  const plan = await planFor(call, uri)
  await applyLogging(plan)
  const { kind, timeout } = call.flags
  const isInteractive = INTERACTIVE.includes(call.name)
  const deployment = await deploy(plan, { kind, timeout, notice: call.notice, neverBind: !isInteractive, ...options })
  try {
    return await (isInteractive ? work(deployment) : Promise.race([crash(), work(deployment)]))
  } finally {
    await closeInTime(() => deployment.close(), call)
  }
}

/** Rejects if the app throws where nothing catches it. */
function crash(): Promise<never> {
  const crashed = new Promise<never>((_, reject) => {
    process.on('uncaughtException', error => {
      if (process.listenerCount('uncaughtException') > 1) return
      const { problem, place, remedy, cause } = asLoadError(error, null, 'The app crashed')
      reject(Object.assign(new LoadError(problem, { place, remedy, cause }), { exitCode: 1 }))
    })
  })
  crashed.catch(() => {})
  return crashed
}

/** The command has its answer by now, so a shutdown hook that fails, hangs or exits must not change that. */
export async function closeInTime(close: () => Promise<void>, { notice }: Pick<Call, 'notice'>): Promise<void> {
  let timer: NodeJS.Timeout | undefined
  const givenUp = new Promise<void>(resolve => {
    process.exit = () => resolve() as never
    timer = setTimeout(
      () => resolve(notice(`The app did not finish closing within ${CLOSE_SECONDS} s.`)),
      CLOSE_SECONDS * 1000,
    )
  })
  await Promise.race([close().catch(error => notice(`Closing the app failed: ${messageOf(error)}`)), givenUp])
  clearTimeout(timer)
}
