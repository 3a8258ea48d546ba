import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { constants } from 'node:os'
import { UserError, messageOf } from '../../base/index.ts'

export interface CommandRun {
  cwd: string
  env: NodeJS.ProcessEnv
  /** For when stdout is to hold JSON alone. */
  printsToStderr: boolean
}

export interface RunningCommand {
  kill(signal: NodeJS.Signals): void
  /** Its exit status, as a shell would give it. */
  ended: Promise<number>
}

const forCmd = (word: string): string => (/^[\w./\\:=@-]+$/.test(word) ? word : `"${word.replaceAll('"', '""')}"`)

export function runCommand(words: string[], { cwd, env, printsToStderr }: CommandRun): RunningCommand {
  // On Windows, npm and its like are scripts that only a shell can run.
  const shell = process.platform === 'win32'
  const [program = '', ...args] = shell ? [words.map(forCmd).join(' ')] : words
  const child = spawn(program, args, { cwd, env, shell, stdio: ['inherit', printsToStderr ? 2 : 'inherit', 'inherit'] })
  const ended = (once(child, 'exit') as Promise<[number | null, NodeJS.Signals]>).then(
    ([status, signal]) => status ?? 128 + constants.signals[signal],
    (error: NodeJS.ErrnoException) => {
      const problem =
        error.code === 'ENOENT'
          ? `There is no program "${program}".`
          : `"${program}" could not be run: ${messageOf(error)}`
      const remedy = /[\s=]/.test(program)
        ? 'No shell reads the command. Write its words apart, and put variables before p.'
        : 'For a program of the project, put npx before it, or use npm test.'
      throw new UserError(problem, { remedy })
    },
  )
  return { ended, kill: signal => void child.kill(signal) }
}
