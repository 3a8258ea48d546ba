import { join } from 'node:path'
import { inspect } from 'node:util'
import { createEvaluator, describeThrown } from '../../../shells/support/evaluate.ts'
import type { Deployment } from '../../bootstrap/index.ts'
import type { Call, Command, Output } from '../command.ts'
import { formatBanner } from '../format/banner.ts'
import { serviceFlags, withLocalApp, type AppFlags } from '../open-app.ts'
import { stderr } from '../output.ts'
import { customise } from '../shell/customise.ts'
import { addHelpers } from '../shell/helpers.ts'
import { availableShells, chooseShell, loadShell } from '../shell/runners.ts'
import { failingOnStrays, withSession } from '../shell/session.ts'
import { planFor, splitWords } from '../positionals.ts'

interface Flags extends AppFlags {
  shell?: string
  listShells?: boolean
  setup?: string
  eval?: string
}

export default {
  usage: '[URI] [name=value ...]',
  description: 'It takes TypeScript, top-level await and import. Piped input is evaluated, and then it exits.',
  flags: {
    shell: { alias: 'p', type: 'string', describe: 'The shell to use' },
    'list-shells': { alias: 'l', type: 'boolean', describe: 'List the shells that are installed' },
    setup: { type: 'string', describe: 'A function (env) to run first, in place of setup in the pshell section' },
    eval: { alias: 'e', type: 'string', describe: 'Run this code, print its value and exit' },
    ...serviceFlags,
  },
  examples: [
    ['shell dev.yaml', 'A prompt in the app'],
    ["shell -e 'registry.settings'", 'Evaluate and exit'],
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
    return withLocalApp(call, uri, { purpose: 'session' }, ({ deployment }) => openShell(call, deployment))
  },
} satisfies Command<Flags>

function openShell(call: Call<Flags>, deployment: Deployment): Promise<number | void> {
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
    addHelpers(session, deployment)
    const custom = await customise(session, pshell, flags.setup)
    if (name === undefined) return printValue(flags.eval!, session.env, out)
    const runner = await loadShell(shells, name)
    await runner(session.env, formatBanner(file, session.help, custom))
    return Number(process.exitCode ?? 0)
  })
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
