import { realpathSync } from 'node:fs'
import { extname, resolve } from 'node:path'
import { DEPLOYMENT_EXTENSIONS } from '../../config/formats/index.ts'
import { LoadError, UserError } from '../../errors/index.ts'
import { asLoadError, importFile, isFile } from '../../load/index.ts'
import type { Command } from '../command.ts'
import { appFlags, withDeployment, type AppFlags } from '../open-app.ts'
import { followWorkOf } from '../shell/script-work.ts'
import { failingOnStrays, withSession } from '../shell/session.ts'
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
    const file = scriptAt(target)
    return withDeployment(call, uri, deployment =>
      withSession(call, deployment, ['SIGTERM', 'SIGHUP', 'SIGINT'], async ({ env }) => {
        Object.assign(globalThis, env)
        process.argv = [process.argv[0]!, file, ...call.rest]
        try {
          await failingOnStrays(() => runScript(file, env.env, call.rest))
        } catch (thrown) {
          const { problem, place, remedy, cause } = asLoadError(thrown, { file }, 'The script failed')
          throw Object.assign(new LoadError(problem, { place, remedy, cause }), { exitCode: 1 })
        }
        return Number(process.exitCode ?? 0)
      }),
    )
  },
} satisfies Command<AppFlags>

function scriptAt(path: string): string {
  const file = resolve(path)
  const isDeploymentFile = DEPLOYMENT_EXTENSIONS.includes(extname(file).toLowerCase())
  if (isFile(file) && !isDeploymentFile) return realpathSync(file)
  throw new UserError(isDeploymentFile ? 'This is a deployment file, not a script.' : 'There is no such script.', {
    place: { file },
    remedy: 'The script comes last, and its own arguments after --, as in: p run dev.yaml script.ts -- 10',
  })
}

async function runScript(file: string, env: unknown, args: string[]): Promise<void> {
  const work = followWorkOf(file)
  const exports = await importFile(file, { asMain: true })
  const main = [exports.main, exports.default].find(value => typeof value === 'function')
  if (main && !work.hasCalled(main.name)) await main(env, args)
  await work.finished()
}
