// What `p shell` and `p run` have in common: their flags, and the way from those to a session.
import type { Options } from 'yargs'
import type { Deployment } from '../../bootstrap/index.ts'
import { startWatchdog } from '../../process/watchdog.ts'
import type { Call } from '../command.ts'
import { serviceFlags, withLocalApp, type AppFlags } from '../open-app.ts'

/** Milliseconds after Ctrl-C that busy code gets to come up for air, so that the app can still be closed. */
const GRACE = 300

export interface SessionFlags extends AppFlags {
  sandbox?: boolean
  logQueries?: boolean
}

export const sessionFlags: Record<string, Options> = {
  sandbox: { type: 'boolean', describe: 'Roll back every SQL change at exit, and refuse what cannot be undone' },
  'log-queries': { type: 'boolean', describe: 'Print each query and outgoing request on stderr' },
  verbose: { type: 'boolean', describe: 'With --log-queries, show the values too' },
  ...serviceFlags,
}

export const SANDBOX_NOTICE =
  'Sandbox: every SQL change is rolled back at exit, and writes to other services are refused. ' +
  'Files, sequences, child processes and worker threads are not covered.'

export interface Opened {
  deployment: Deployment
  /** Call it just before the user's code runs, once the listeners for signals are in place. A prompt deals with Ctrl-C by itself. */
  begin(isPrompt?: boolean): Promise<void>
}

export async function openForSession(
  call: Call<SessionFlags>,
  uri: string | undefined,
  work: (opened: Opened) => Promise<number | void>,
): Promise<number | void> {
  const { sandbox, logQueries, verbose } = call.flags
  const armWatchdog = startWatchdog(GRACE)
  const startLog = logQueries ? (await import('./log-queries.ts')).prepareQueryLog(verbose) : undefined
  async function begin(isPrompt = false): Promise<void> {
    startLog?.()
    if (!isPrompt) await armWatchdog()
  }
  return withLocalApp(call, uri, { purpose: 'session', sandbox }, ({ deployment }) => work({ deployment, begin }))
}
