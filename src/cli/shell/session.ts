// The life of an env in which the user's own code runs: under `p shell` and `p run`.
import { constants } from 'node:os'
import { dirname } from 'node:path'
import { makeEnv } from '../../bootstrap/env.ts'
import type { Deployment } from '../../bootstrap/index.ts'
import type { ShellEnv } from '../../bootstrap/public.ts'
import { UserError } from '../../base/index.ts'
import { installLoader, packageOf } from '../../load/index.ts'
import type { Call } from '../command.ts'
import { closeInTime } from '../../operations/index.ts'
import { holdExit } from '../../process/exit.ts'

export interface Session {
  env: ShellEnv
  /** Each variable's line in the banner. */
  help: Map<string, string>
  /** Run in reverse order, before the app is closed. */
  cleanUps: (() => unknown)[]
}

const STANDARD = {
  app: 'The app',
  registry: 'Its registry, with the settings',
  request: 'A request for /',
  root: 'The root resource',
  rootFactory: 'The factory that made root',
} as const

/** Runs `work`, and cleans up once however it ends: by itself, by a signal, by `process.exit`, or never. */
export async function withSession(
  call: Pick<Call, 'notice'>,
  deployment: Deployment,
  signals: NodeJS.Signals[],
  work: (session: Session) => Promise<number | void>,
): Promise<number | void> {
  installLoader()
  const { env: plain, mounted, enter } = await makeEnv(deployment)
  const { file } = deployment.plan
  const env = Object.create(plain, { projectFolder: { value: packageOf(file)?.root ?? dirname(file) } }) as ShellEnv
  const variables = {
    ...Object.fromEntries(Object.entries(STANDARD).map(([name, help]) => [name, { value: env[name], help }])),
    env: { value: plain, help: 'All of these, with fetch, withRequest and closer' },
    ...mounted.hosted.shellVariables,
  }
  for (const [name, { value }] of Object.entries(variables)) env[name] = value
  const isForeign = !mounted.hosted.scripting
  const session: Session = {
    env,
    help: new Map(Object.entries(variables).map(([name, { help }]) => [name, help])),
    cleanUps: [],
  }

  if (isForeign) for (const name of ['root', 'rootFactory']) session.help.delete(name)

  const ended = new Promise<number>((resolve, reject) => {
    // Another listener may yet move it on.
    process.once('beforeExit', () => setTimeout(() => reject(neverEnds()), 100))
    // The app's own handlers would shut it down a second time.
    for (const signal of signals)
      process.removeAllListeners(signal).once(signal, () => resolve(128 + constants.signals[signal]))
    holdExit((_, code) => {
      resolve(Number(code ?? process.exitCode ?? 0))
      // The caller must not go on, and has to be let go for the clean-up to run.
      throw EXITING
    })
  })
  try {
    return await Promise.race([ended, enter(() => work(session))])
  } finally {
    for (const cleanUp of [...session.cleanUps.toReversed(), () => env.closer()])
      await closeInTime(async () => void (await cleanUp()), call.notice)
  }
}

/** Settles as `work` does, unless a callback throws first, or a promise is rejected that nobody handles. */
export function failingOnStrays<T>(work: () => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    process.on('uncaughtException', reject)
    work().then(value => setImmediate(resolve, value), reject)
  })
}

function neverEnds(): UserError {
  const remedy = 'Look for a promise that is never resolved, or a callback that is never called.'
  return Object.assign(new UserError('The code waits on a promise that nothing is left to settle.', { remedy }), {
    exitCode: 1,
  })
}

const EXITING = Object.assign(new Error('The process is exiting.'), { code: 'P_EXITING' })
