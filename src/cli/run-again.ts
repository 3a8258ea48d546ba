import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { constants } from 'node:os'
import { onlyOurs } from '../process/child-processes.ts'

export interface Invocation {
  cwd: string
  env: NodeJS.ProcessEnv
  /** The script and its arguments. */
  args: string[]
}

/** Runs this command in a fresh process on the same terminal, and resolves to its exit status. */
export async function runAgain({ cwd, env, args }: Invocation): Promise<number> {
  const child = onlyOurs(() => spawn(process.execPath, [...process.execArgv, ...args], { cwd, env, stdio: 'inherit' }))
  // A terminal sends Ctrl-C to both.
  process.removeAllListeners('SIGINT').on('SIGINT', () => process.stdin.isTTY || child.kill('SIGINT'))
  for (const signal of ['SIGTERM', 'SIGHUP'] as const)
    process.removeAllListeners(signal).on(signal, () => child.kill(signal))
  const [status, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals]
  return status ?? 128 + constants.signals[signal]
}
