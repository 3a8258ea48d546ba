import { join } from 'node:path'
import { inspect } from 'node:util'
import { builtInShell } from '../../../shells/support/built-in.ts'
import { createEvaluator, describeThrown } from '../../../shells/support/evaluate.ts'
import { UserError, isUserError, workingFolder } from '../../base/index.ts'
import type { ShellEnv } from '../../bootstrap/public.ts'
import { sendStdoutToStderr } from '../../process/app-output.ts'
import type { Call, Command, Output } from '../command.ts'
import { formatBanner } from '../format/banner.ts'
import { stderr } from '../output.ts'
import { reportError } from '../report-error.ts'
import { customise } from '../shell/customise.ts'
import { addHelpers } from '../shell/helpers.ts'
import { addModels } from '../shell/models.ts'
import { SANDBOX_NOTICE, openForSession, sessionFlags, type Opened, type SessionFlags } from '../shell/open-session.ts'
import { Reloading } from '../shell/reloading.ts'
import { availableShells, chooseShell, loadShell } from '../shell/runners.ts'
import { failingOnStrays, withSession } from '../shell/session.ts'
import { planFor, splitWords } from '../positionals.ts'

interface Flags extends SessionFlags {
  shell?: string
  listShells?: boolean
  setup?: string
  eval?: string
  quiet?: boolean
  fail?: boolean
}

export default {
  usage: '[URI] [name=value ...]',
  description: 'It takes TypeScript, top-level await and import. Piped input is evaluated, and then it exits.',
  flags: {
    shell: { alias: 'p', type: 'string', describe: 'The shell to use' },
    'list-shells': { alias: 'l', type: 'boolean', describe: 'List the shells that are installed' },
    setup: { type: 'string', describe: 'A function (env) to run first, in place of setup in the pshell section' },
    eval: { alias: 'e', type: 'string', describe: 'Run this code, print its value and exit' },
    quiet: {
      alias: 'q',
      type: 'boolean',
      describe: 'Send what the app prints to stderr, so that stdout has only values',
    },
    fail: { type: 'boolean', describe: 'Stop piped input at its first error, and exit 1' },
    ...sessionFlags,
  },
  examples: [
    ['shell dev.yaml', 'A prompt in the app'],
    ["shell -e 'registry.settings'", 'Evaluate and exit'],
    ['shell --sandbox --log-queries', 'Try things out, see the SQL, and keep none of it'],
    ['shell -p inspect', 'The same in Chrome DevTools'],
  ],
  appOwnsStdout: true,
  async run(call) {
    const { flags, out } = call
    const { uri } = splitWords(call, 'none')
    if (flags.listShells) {
      const from = uri === undefined ? join(process.cwd(), 'package.json') : (await planFor(call, uri)).file
      const names = [...availableShells(from).keys()].toSorted()
      return out.write(`Available shells:\n${names.map(name => `  ${name}\n`).join('')}`)
    }
    if (flags.shell === 'inspect') process.env.P_INLINE_SOURCE_MAPS = '1'
    const hasPrompt = flags.eval === undefined && process.stdin.isTTY
    if (flags.quiet && !hasPrompt) sendStdoutToStderr()
    builtInShell.stopsAtError = !!flags.fail
    const reloading = new Reloading()
    let status: number | void
    try {
      status = await openForSession(call, uri, opened => openShell(call, opened, reloading))
    } catch (error) {
      if (!reloading.isReloaded || !hasPrompt || !isUserError(error)) throw error
      status = await waitForRepair(error, flags.debug)
    }
    return builtInShell.reloading.signal.aborted ? reloading.goOn() : status
  },
} satisfies Command<Flags>

const reload = (): void => builtInShell.reloading.abort()

function cannotReload(): never {
  throw new UserError('reload() starts the shell afresh, so it works only in the built-in shell, and not under -e.')
}

function openShell(
  call: Call<Flags>,
  { deployment, begin }: Opened,
  { isReloaded }: Reloading,
): Promise<number | void> {
  const { flags, out } = call
  const { file, section } = deployment.plan
  const pshell = section('pshell')
  const shells = availableShells(file)
  const name = flags.eval === undefined ? chooseShell(shells, flags.shell, pshell) : undefined
  // At a prompt, Ctrl-C is the shell's to handle.
  const isPrompt = name !== undefined && (name !== 'node' || process.stdin.isTTY)
  if (isPrompt) process.removeAllListeners('SIGINT')
  const signals: NodeJS.Signals[] = isPrompt ? ['SIGTERM', 'SIGHUP'] : ['SIGTERM', 'SIGHUP', 'SIGINT']
  return withSession(call, deployment, signals, async session => {
    const { env, help } = session
    addHelpers(session, deployment)
    const modelNames = addModels(session)
    env.reload = name === 'node' ? reload : cannotReload
    if (name === 'node') help.set('reload', 'reload() loads the app again with your edits, and forgets your variables')
    const custom = await customise(session, pshell, flags.setup)
    await begin(isPrompt)
    if (name === undefined && flags.sandbox) call.notice(SANDBOX_NOTICE)
    if (name === undefined) return printValue(flags.eval!, env, out)
    const runner = await loadShell(shells, name)
    const banner = formatBanner({
      file,
      standard: help,
      custom,
      models: modelNames(),
      warnings: flags.sandbox ? [SANDBOX_NOTICE] : [],
    })
    await runner(
      env,
      isReloaded ? `Reloaded.${flags.sandbox ? ' The sandbox was rolled back, and has begun anew.' : ''}` : banner,
    )
    return Number(process.exitCode ?? 0)
  })
}

/** A slip in an edit must not cost the user the shell. */
async function waitForRepair(error: UserError, debug = false): Promise<number> {
  const status = reportError(error, debug)
  process.removeAllListeners('SIGINT')
  const env = Object.defineProperty({ reload }, 'projectFolder', { value: workingFolder() })
  const runner = await loadShell(new Map(), 'node')
  await runner(env as unknown as ShellEnv, 'The app is not loaded. Mend it, and call reload() again.')
  return status
}

async function printValue(code: string, env: object, out: Output): Promise<number> {
  let value: unknown
  try {
    value = await failingOnStrays(async () => (await createEvaluator(env)(code)).value)
  } catch (error) {
    await stderr.write(describeThrown(error))
    return 1
  }
  const colors = out.paint('red', 'x') !== 'x'
  if (value !== undefined)
    await out.write(`${typeof value === 'string' ? value : inspect(value, { depth: 6, colors })}\n`)
  return Number(process.exitCode ?? 0)
}
