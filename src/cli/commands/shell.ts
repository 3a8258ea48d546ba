import { join } from 'node:path'
import { inspect } from 'node:util'
import { createEvaluator, describeThrown } from '../../../shells/support/evaluate.ts'
import type { Command } from '../command.ts'
import { formatBanner } from '../format/banner.ts'
import { appFlags, withDeployment, type AppFlags } from '../open-app.ts'
import { stderr } from '../output.ts'
import { customise } from '../shell/customise.ts'
import { addHelpers } from '../shell/helpers.ts'
import { availableShells, chooseShell, loadShell } from '../shell/runners.ts'
import { withSession } from '../shell/session.ts'
import { planFor, splitWords } from '../words.ts'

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
    ...appFlags,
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
      const names = [
        ...availableShells(
          uri === undefined ? join(process.cwd(), 'package.json') : (await planFor(call, uri)).file,
        ).keys(),
      ]
      return out.write(
        `Available shells:\n${names
          .toSorted()
          .map(name => `  ${name}\n`)
          .join('')}`,
      )
    }
    if (flags.shell === 'inspect') process.env.P_INLINE_SOURCE_MAPS = '1'

    return withDeployment(call, uri, deployment => {
      const { plan } = deployment
      const section = plan.section('pshell')
      const shells = availableShells(plan.file)
      const name = flags.eval === undefined ? chooseShell(shells, flags.shell, section) : undefined
      const isPrompt = name !== undefined && (name !== 'node' || process.stdin.isTTY)
      if (isPrompt) process.removeAllListeners('SIGINT')
      return withSession(
        call,
        deployment,
        isPrompt ? ['SIGTERM', 'SIGHUP'] : ['SIGTERM', 'SIGHUP', 'SIGINT'],
        async session => {
          addHelpers(session, deployment)
          const custom = await customise(session, section, flags.setup)
          if (name !== undefined)
            return void (await (
              await loadShell(shells, name)
            )(session.env, formatBanner(plan.file, session.help, custom)))
          try {
            const { value } = await createEvaluator(session.env)(flags.eval!)
            const result: unknown = await value
            if (result !== undefined)
              await out.write(
                `${typeof result === 'string' ? result : inspect(result, { depth: 6, colors: out.paint('red', 'x') !== 'x' })}\n`,
              )
            return Number(process.exitCode ?? 0)
          } catch (error) {
            await stderr.write(describeThrown(error))
            return 1
          }
        },
      )
    })
  },
} satisfies Command<Flags>
