import type { Selection } from '../../analysis/select-routes.ts'
import { UserError } from '../../base/index.ts'
import { locate } from '../../config/uri.ts'
import { openRequestLog } from '../../operations/coverage/request-log.ts'
import { runCommand, type RunningCommand } from '../../operations/coverage/run-command.ts'
import type { CoverageAnswer } from '../../operations/questions/coverage.ts'
import type { Command } from '../command.ts'
import { findUri } from '../find-uri.ts'
import { coverageNotices, formatCoverage } from '../format/coverage.ts'
import { inspectFlags, openOptions, withApp, type AppFlags } from '../open-app.ts'
import { reportError } from '../report-error.ts'
import { outputFlags, splitWords, type OutputFlags } from '../positionals.ts'
import { selectionFlags, selectionOf } from '../selection-flags.ts'

interface Flags extends AppFlags, OutputFlags, Selection {
  failUnder?: number
  except?: string[]
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const

/** Hands this process's signals on to the command until it has ended. */
async function awaitCommand(start: () => RunningCommand): Promise<{ status: number; wasStopped: boolean }> {
  let wasStopped = false
  let running: RunningCommand | undefined
  function handOn(signal: NodeJS.Signals): void {
    wasStopped = true
    // A terminal sends Ctrl-C to both.
    if (signal !== 'SIGINT' || !process.stdin.isTTY) running?.kill(signal)
  }
  // Before it starts, or an early signal would end this process and leave the command running.
  for (const signal of SIGNALS) process.on(signal, handOn)
  try {
    running = start()
    return { status: await running.ended, wasStopped }
  } finally {
    for (const signal of SIGNALS) process.off(signal, handOn)
  }
}

function shortfall(
  { value: { percent, reached, total }, isIncomplete }: CoverageAnswer,
  least: number,
): string | undefined {
  if (percent === null) return '--fail-under fails, since there is no coverage to judge.'
  if (reached * 100 < least * total)
    return `${percent}% of the routes were reached, and --fail-under asks for ${least}%.`
  return isIncomplete ? '--fail-under fails, since routes may be missing from the list.' : undefined
}

export default {
  usage: '[URI] [name=value ...] -- COMMAND',
  description:
    "It runs the command, and counts the requests that the app served in it. A failure of the command's is passed on.",
  flags: {
    'fail-under': { type: 'number', describe: 'Exit 1 unless this percentage of the routes is reached' },
    ...selectionFlags,
    except: { type: 'string', array: true, describe: 'Leave out routes whose name or pattern matches' },
    ...outputFlags,
    ...inspectFlags,
  },
  examples: [
    ['coverage -- npm test', 'Which routes the tests never reach'],
    ["coverage -g '/api/*' --fail-under 90 -- npx vitest run", 'Fail unless they reach nine in ten of the API'],
  ],
  async run(call) {
    const { flags, out, rest: words } = call
    if (!words[0])
      throw new UserError('p coverage needs a command to run.', {
        remedy: 'Put it after --, as in: p coverage -- npm test',
      })
    if (flags.failUnder !== undefined && flags.failUnder > 100)
      throw new UserError(`--fail-under takes a percentage up to 100, not ${flags.failUnder}.`)
    // Finding the app may move to its package.
    const cwd = process.cwd()
    const uri = splitWords(call, 'none').uri ?? findUri(call.notice)
    const appCall = { ...call, rest: [] }
    // A wrong call is refused before the tests run. The app is loaded after them, since they may have to build it.
    locate(openOptions(appCall, uri, { purpose: 'inspect' }).uri)

    const log = openRequestLog(process.env)
    // The app is loaded into this process, and may end it.
    process.on('exit', log.remove)
    const printsToStderr = !!flags.json && (flags.output ?? '-') === '-'
    const { status, wasStopped } = await awaitCommand(() => runCommand(words, { cwd, env: log.env, printsToStderr }))
    if (wasStopped) return status || 1
    const failure = `The command failed with status ${status}, so its tests may not all have run.`
    let answer: CoverageAnswer
    try {
      const options = { ...selectionOf(flags), except: flags.except, folder: log.folder }
      answer = await withApp(appCall, uri, app => app.ask('coverage', options))
    } catch (error) {
      if (status === 0) throw error
      reportError(error, !!flags.debug)
      call.warn(failure)
      return status
    } finally {
      log.remove()
    }

    await (flags.json ? out.json({ ...answer.value, status }) : out.write(formatCoverage(answer.value, out)))
    if (flags.json && answer.value.requests === 0) call.warn('No request to the app was seen.')
    const tooLittle = flags.failUnder === undefined ? undefined : shortfall(answer, flags.failUnder)
    for (const text of [...answer.hints, ...coverageNotices(answer.value), tooLittle, status && failure])
      if (text) call.warn(text)
    return status || (tooLittle ? 1 : 0)
  },
} satisfies Command<Flags>
