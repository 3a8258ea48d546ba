import { pinWorkingFolder } from '../base/index.ts'
import { flushLogging } from '../logging/index.ts'
import { sendStdoutToStderr } from '../process/app-output.ts'
import { exit, holdExit } from '../process/exit.ts'
import { parseArguments } from './arguments.ts'
import { ALIASES, COMMANDS, loadCommand } from './command-list.ts'
import { ClosedPipe, fileOutput, flushOutput, notice, stderr, stdout, warn } from './output.ts'
import { reportError } from './report-error.ts'
import { checkWords, unknownCommand } from './wrong-calls.ts'
import { ourVersion } from './version.ts'

/** Those before `--`. */
const ownArguments = (args: string[]): string[] => (args.includes('--') ? args.slice(0, args.indexOf('--')) : args)

async function dispatch([name, ...args]: string[]): Promise<number | void> {
  if (name === '--version' || name === '-v' || name === '-V') return stdout.write(`${ourVersion()}\n`)
  if (name === 'help' && args[0]) return dispatch([args[0], '--help'])
  if (name === undefined || ['help', '--help', '-h'].includes(name)) {
    const help = await (await import('./help.ts')).mainHelp(stdout.columns)
    if (name !== undefined) return stdout.write(`${help}\n`)
    await stderr.write(`${help}\n`)
    return 2
  }
  if (Object.hasOwn(ALIASES, name)) return dispatch([ALIASES[name]!, ...args])
  if (!Object.hasOwn(COMMANDS, name)) throw unknownCommand(name)

  pinWorkingFolder()
  const command = loadCommand(name)
  const parsed = parseArguments(name, command, command.arrange?.(args) ?? args)
  if (parsed.flags.help)
    return stdout.write(`${await (await import('./help.ts')).commandHelp(name, command, stdout.columns)}\n`)
  checkWords(name, command, parsed.words)
  const tell = parsed.flags.quiet ? (): void => {} : notice
  if (parsed.flags.watch) {
    const readsInput = /^(?:POST|PUT|PATCH)$/i.test(String(parsed.flags.method)) || args.includes('@-')
    const others = ownArguments(args).filter(each => !/^--watch\b/.test(each))
    return (await import('./watch.ts')).watch(
      [name, ...others, ...args.slice(ownArguments(args).length)],
      name === 'request' && readsInput,
      tell,
    )
  }
  if (!command.appOwnsStdout) sendStdoutToStderr()
  const { output, format, reporter } = parsed.flags
  // As under `describe`, the file's name chooses the format unless a flag does.
  if (name !== 'request' && command.flags.json && !format && !reporter && /\.json$/i.test(String(output)))
    parsed.flags.json ??= true
  const warnings: string[] = []
  return command.run({
    name,
    ...parsed,
    out: typeof output === 'string' && output !== '-' ? fileOutput(output) : stdout,
    notice: tell,
    warn(message) {
      warnings.push(message)
      warn(message)
    },
    warnings,
  })
}

export async function main(args: string[]): Promise<void> {
  let status: number
  try {
    status = (await dispatch(args)) ?? 0
  } catch (error) {
    status = error instanceof ClosedPipe ? 0 : reportError(error, args.includes('--debug'))
    if (status >= 2 && ownArguments(args).includes('--json'))
      await stdout.json({ error: (await import('../operations/errors.ts')).errorRow(error) }).catch(() => {})
  }
  // The answer stands, whatever the app still does while the output drains.
  holdExit(() => {})
  process.removeAllListeners('uncaughtException').on('uncaughtException', () => {})
  await flushLogging()
  await flushOutput()
  exit(status)
}
