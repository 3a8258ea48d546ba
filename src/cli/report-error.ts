import { maskText } from '../config/values/secrets.ts'
import { isUserError } from '../base/index.ts'
import { describeError } from '../load/failures/describe-error.ts'
import { stderr } from './output.ts'

/** Read now, since the arguments later become the app's. */
const showsSecrets = process.argv.includes('--show-secrets')

/** Prints an error on stderr, and gives the exit status that goes with it. */
export function reportError(error: unknown, debug: boolean | undefined): number {
  const text = describeError(error, debug)
  const shown = showsSecrets ? text : maskText(text)
  stderr.write(stderr.wrap(`${stderr.paint('red', 'error:')} ${shown}\n`)).catch(() => {})
  return isUserError(error) ? error.exitCode : 1
}
