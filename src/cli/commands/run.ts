import { realpathSync } from 'node:fs'
import { extname, resolve } from 'node:path'
import { DEPLOYMENT_EXTENSIONS } from '../../config/formats/index.ts'
import { LoadError, UserError, didYouMean, isUserError, shortPath } from '../../base/index.ts'
import { asLoadError, importFile, isFile } from '../../load/index.ts'
import type { Command } from '../command.ts'
import { splitWords } from '../positionals.ts'
import { addHelpers } from '../shell/helpers.ts'
import { addModels } from '../shell/models.ts'
import { SANDBOX_NOTICE, openForSession, sessionFlags, type SessionFlags } from '../shell/open-session.ts'
import { followWorkOf } from '../shell/script-work.ts'
import { failingOnStrays, withSession } from '../shell/session.ts'
import { arrangeForTask } from '../shell/tasks/arrange.ts'
import { taskFile, tasksFolder, tasksIn } from '../shell/tasks/find-tasks.ts'
import { listTasks, taskHelp } from '../shell/tasks/task-help.ts'
import { declaredOptions, parseOptions } from '../shell/tasks/task-options.ts'

interface Flags extends SessionFlags {
  list?: boolean
}

const flags = {
  list: { type: 'boolean' as const, describe: "List the tasks in the project's tasks folder" },
  ...sessionFlags,
}

export default {
  usage: '[URI] SCRIPT|TASK [name=value ...] [-- argument ...]',
  description:
    "The shell's variables are globals: app, env, client, the models and the rest. If the script exports main or a " +
    'default function, that is called with the env and the list of arguments after --. A task is a script in the ' +
    'tasks folder; one that exports options gets their values in place of the list.',
  flags,
  examples: [
    ['run dev.yaml scripts/seed.ts', 'Run a script'],
    ['run production.yaml scripts/mail.ts -- --dry-run', 'Give the script arguments of its own'],
    ['run seed --count 10', 'Run tasks/seed.ts, with an option that it declares'],
  ],
  appOwnsStdout: true,
  arrange: args => arrangeForTask(args, flags),
  async run(call) {
    if (call.flags.list) return listTasks(tasksFolder(splitWords(call, 'none').uri), call)
    const [last = '', before] = call.words.toReversed()
    const task = isFile(last) ? undefined : taskFile(last, before)
    if (!task) checkArguments(call.words)
    const { uri, target } = splitWords(call, 'required')
    const file = task ? realpathSync(task) : scriptAt(target, uri)
    if (task && call.rest.some(each => each === '--help' || each === '-h'))
      return call.out.write(taskHelp(target, file))
    const argumentsFor = ({ options }: Record<string, unknown>): unknown[] =>
      task && options ? parseOptions(target, declaredOptions(options, file), call.rest) : [call.rest]
    return openForSession(call, uri, ({ deployment, begin }) =>
      withSession(call, deployment, ['SIGTERM', 'SIGHUP', 'SIGINT'], async session => {
        const { env } = session
        const released = Object.keys(env)
        addHelpers(session, deployment)
        addModels(session)
        // The app may have made a global of the same name for its scripts.
        for (const [name, value] of Object.entries(env))
          if (released.includes(name) || !(name in globalThis)) Object.assign(globalThis, { [name]: value })
        Object.assign(env.env, { client: env.client, models: env.models })
        process.argv = [process.argv[0]!, file, ...call.rest]
        if (call.flags.sandbox) call.notice(SANDBOX_NOTICE)
        await begin()
        await runScript(file, env.env, argumentsFor)
        return Number(process.exitCode ?? 0)
      }),
    )
  },
} satisfies Command<Flags>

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

function scriptAt(path: string, uri: string | undefined): string {
  const file = resolve(path)
  const isDeploymentFile = DEPLOYMENT_EXTENSIONS.includes(extname(file).toLowerCase())
  if (isFile(file) && !isDeploymentFile) return realpathSync(file)
  const tasks = extname(file) ? [] : [...tasksIn(tasksFolder(uri)).keys()]
  if (tasks.length > 0)
    throw new UserError(`There is no such script, and no task "${path}" in ${shortPath(tasksFolder(uri))}/.`, {
      remedy: `${didYouMean(path, tasks)}p run --list lists the tasks.`,
    })
  throw new UserError(isDeploymentFile ? 'This is a deployment file, not a script.' : 'There is no such script.', {
    place: { file },
    remedy: 'The script comes last, and its own arguments after --, as in: p run dev.yaml script.ts -- 10',
  })
}

async function runScript(
  file: string,
  env: unknown,
  argumentsFor: (exports: Record<string, unknown>) => unknown[],
): Promise<void> {
  let isReadingArguments = false
  try {
    await failingOnStrays(async () => {
      const work = followWorkOf(file)
      const exports = await importFile(file, { asMain: true })
      const main = [exports.main, exports.default].find(value => typeof value === 'function')
      isReadingArguments = true
      const args = argumentsFor(exports)
      isReadingArguments = false
      if (main && !work.hasCalled(main.name)) await main(env, ...args)
      await work.finished()
    })
  } catch (thrown) {
    if (isReadingArguments && isUserError(thrown)) throw thrown
    const { problem, place, remedy, cause } = asLoadError(thrown, { file }, 'The script failed')
    throw Object.assign(new LoadError(problem, { place, remedy, cause }), { exitCode: 1 })
  }
}
