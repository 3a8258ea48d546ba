import { maskText } from '../config/values/secrets.ts'
import { isUserError } from '../base/index.ts'
import { describeError } from '../load/failures/describe-error.ts'
import { stderr } from './output.ts'

/** Prints an error on stderr, and gives the exit status that goes with it. */
export function reportError(error: unknown, debug: boolean | undefined): number {
  const text = describeError(error, debug)
  const shown = process.argv.includes('--show-secrets') ? text : maskText(text)
  stderr.write(stderr.wrap(`${stderr.paint('red', 'error:')} ${shown}\n`)).catch(() => {})
  return isUserError(error) ? error.exitCode : 1
}
