import { realpathSync } from 'node:fs'
import { extname, resolve } from 'node:path'
import { DEPLOYMENT_EXTENSIONS } from '../../config/formats/index.ts'
import { LoadError, UserError } from '../../base/index.ts'
import { asLoadError, importFile, isFile } from '../../load/index.ts'
import type { Command } from '../command.ts'
import { serviceFlags, withLocalApp, type AppFlags } from '../open-app.ts'
import { followWorkOf } from '../shell/script-work.ts'
import { failingOnStrays, withSession } from '../shell/session.ts'
import { splitWords } from '../positionals.ts'

export default {
  usage: '[URI] SCRIPT [name=value ...] [-- argument ...]',
  description:
    'app, registry, request, root, rootFactory and env are globals. If the script exports main or a default function, ' +
    'that is called with the env and the list of arguments after --.',
  flags: serviceFlags,
  examples: [
    ['run dev.yaml scripts/seed.ts', 'Run a script'],
    ['run production.yaml scripts/mail.ts -- --dry-run', 'Give the script arguments of its own'],
  ],
  appOwnsStdout: true,
  async run(call) {
    checkArguments(call.words)
    const { uri, target } = splitWords(call, 'required')
    const file = scriptAt(target)
    return withLocalApp(call, uri, { purpose: 'session' }, ({ deployment }) =>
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

/** Throws where the last script is followed by words that can only be its arguments. */
function checkArguments(words: string[]): void {
  const end = words.findLastIndex(word => /\.[cm]?[jt]sx?$/.test(word)) + 1
  const [before, after] = [words.slice(0, end), words.slice(end)]
  // A script may also lack an extension, and follow a module.
  if (end === 0 || after.length === 0 || (after.length === 1 && !extname(after[0]!) && isFile(after[0]!))) return
  if (DEPLOYMENT_EXTENSIONS.includes(extname(after[0]!).toLowerCase())) return
  throw new UserError(`"${after[0]}" is no script, and a script's own arguments go after --.`, {
    remedy: `Write: p run ${[...before, '--', ...after].join(' ')}`,
  })
}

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
