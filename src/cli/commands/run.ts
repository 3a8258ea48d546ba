import { resolve } from 'node:path'
import { LoadError, UserError } from '../../errors/index.ts'
import { asLoadError, importFile, isFile } from '../../load/index.ts'
import type { Command } from '../command.ts'
import { appFlags, withDeployment, type AppFlags } from '../open-app.ts'
import { withSession } from '../shell/session.ts'
import { splitWords } from '../words.ts'

export default {
  usage: '[URI] SCRIPT [name=value ...] [-- argument ...]',
  description:
    'app, registry, request, root and env are globals. If the script exports main or a default function, that is called with the env.',
  flags: appFlags,
  examples: [
    ['run dev.yaml scripts/seed.ts', 'Run a script'],
    ['run production.yaml scripts/mail.ts -- --dry-run', 'Give the script arguments of its own'],
  ],
  appOwnsStdout: true,
  async run(call) {
    const { uri, target } = splitWords(call, 'required')
    const file = resolve(target)
    if (!isFile(file))
      throw new UserError('There is no such script.', {
        place: { file },
        remedy: 'The script comes last: p run dev.yaml script.ts',
      })
    return withDeployment(call, uri, deployment =>
      withSession(call, deployment, ['SIGTERM', 'SIGHUP', 'SIGINT'], async ({ env }) => {
        Object.assign(globalThis, env)
        process.argv = [process.argv[0]!, file, ...call.rest]
        const stray = new Promise<never>((_, reject) => {
          process
            .on('uncaughtException', reject)
            .once('beforeExit', () => reject(new Error('It waits on a promise that nothing is left to settle.')))
        })
        try {
          await Promise.race([stray, runScript(file, env.env, call.rest)])
        } catch (thrown) {
          const { problem, place, remedy, cause } = asLoadError(thrown, { file }, 'The script failed')
          throw Object.assign(new LoadError(problem, { place, remedy, cause }), { exitCode: 1 })
        }
        return Number(process.exitCode ?? 0)
      }),
    )
  },
} satisfies Command<AppFlags>

async function runScript(file: string, env: unknown, args: string[]): Promise<void> {
  const exports = await importFile(file, { asMain: true })
  const main = [exports.main, exports.default].find(value => typeof value === 'function')
  await main?.(env, args)
}
