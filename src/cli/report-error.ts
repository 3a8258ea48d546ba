import { isUserError } from '../errors/index.ts'
import { describeError } from '../load/describe-error.ts'
import { stderr } from './output.ts'

/** Prints an error on stderr, and gives the exit status that goes with it. */
export function reportError(error: unknown, debug: boolean | undefined): number {
  stderr.write(`${stderr.paint('red', 'error:')} ${describeError(error, debug)}\n`).catch(() => {})
  return isUserError(error) ? error.exitCode : 1
}
