// Loads an app as often as it takes: again with example settings if it lacks some, again read-only if it reads its data.
import { isUserError, shortPath, workingFolder } from '../../base/index.ts'
import { serviceChoice, type ServiceUse } from '../../bootstrap/services.ts'
import type { Doubt } from '../../model/index.ts'
import { isReachable, serviceText, type DatabaseKind, type Service } from '../../services/index.ts'
import type { Surroundings } from './child-app.ts'
import { loadHere } from './load-here.ts'
import { abandon, type App } from './local-app.ts'
import {
  assumesSettings,
  isInspecting,
  type Assumptions,
  type Listener,
  type Loaded,
  type OpenOptions,
} from './options.ts'
import { Transcript } from './transcript.ts'

const MOST_NAMES = 5

export interface Attempt {
  assumptions: Assumptions
  loaded: Loaded<App>
  transcript: Transcript
}

export interface OpenedApp extends App {
  /** The app of the load that counts. It is a `LocalApp` if that was made in this process. */
  inner: App
  assumptions: Assumptions
  /** Loads it again under the same assumptions, after its process has ended. */
  restart(): Promise<void>
}

export interface Placement {
  /** Even the first load gets a process of its own. */
  inChild?: boolean | undefined
  /** Those that an earlier opening has found to work. No other load is tried. */
  assumptions?: Assumptions | undefined
  /** For an app in a child process: another folder to run in. */
  place?: Omit<Surroundings, 'env'> | undefined
}

export async function openApp(given: OpenOptions, listener: Listener, placement: Placement = {}): Promise<OpenedApp> {
  const options = { ...given, services: serviceChoice(given.services) }
  const surroundings: Surroundings = {
    cwd: process.cwd(),
    workingFolder: workingFolder(),
    ...placement.place,
    env: { ...process.env },
  }
  const mayAssume = options.services === 'offline' || (isInspecting(options) && options.services === undefined)
  async function attemptInChild(assumptions: Assumptions): Promise<Attempt> {
    const transcript = new Transcript(listener)
    const { ChildApp } = await import('./child-app.ts')
    return { assumptions, transcript, loaded: await new ChildApp(surroundings, transcript).load(options, assumptions) }
  }
  async function attemptHere(assumptions: Assumptions): Promise<Attempt> {
    const transcript = new Transcript(listener)
    if (!mayAssume) transcript.release()
    return { assumptions, transcript, loaded: await loadHere(options, assumptions, transcript) }
  }

  const first = await (placement.inChild ? attemptInChild : attemptHere)(placement.assumptions ?? {})
  let chosen = first
  let wasRealTried = false
  const again = (assumptions: Assumptions): Promise<Attempt> => {
    if (!placement.inChild) abandon()
    return attemptInChild(assumptions)
  }
  if (mayAssume && !placement.assumptions) {
    const readOnly = options.services === undefined ? await databasesWorthAsking(first) : []
    wasRealTried = readOnly.length > 0
    const real = wasRealTried ? await again({ readOnly }) : undefined
    if (real?.loaded.app) {
      chosen = real
      await first.loaded.app?.close()
    } else if (lacksSettings(first, options)) {
      chosen = await (await import('./assume-settings.ts')).assumeSettings(first, again)
    }
  }

  const { assumptions, loaded, transcript } = chosen
  const doubts = [
    settingsDoubt(assumptions),
    dataDoubt(loaded.report.use, options, wasRealTried && !assumptions.readOnly),
  ].filter(each => !!each)
  if (chosen !== first && !placement.inChild) abandon()
  transcript.release()
  for (const { message } of isInspecting(options) && loaded.app ? doubts : [settingsDoubt(assumptions) ?? []].flat())
    listener.notice(message)
  if (!loaded.app) throw loaded.error
  const opened: OpenedApp = {
    inner: loaded.app,
    assumptions,
    ask: (name, asked, asking) => opened.inner.ask(name, asked, { ...asking, doubts }),
    close: () => opened.inner.close(),
    async restart() {
      const { app, error } = (await attemptInChild(assumptions)).loaded
      opened.inner = app ?? (await Promise.reject(error))
    },
  }
  return opened
}

function lacksSettings({ loaded: { error, report } }: Attempt, { services }: OpenOptions): boolean {
  if (!isUserError(error)) return false
  return error.exitCode === 3 || (services === 'offline' && report.wanted.length > 0)
}

/** The kinds of database whose real server answers, and may have what the stand-in lacked. */
async function databasesWorthAsking({ loaded: { error, report } }: Attempt): Promise<DatabaseKind[]> {
  const { stoodIn, reads } = report.use
  const candidates: Service[] = error && report.wanted.length === 0 ? stoodIn : reads.map(({ service }) => service)
  if (candidates.every(({ kind }) => kind === undefined)) return []
  const answering = async (services: Service[]): Promise<DatabaseKind[]> => {
    const answers = await Promise.all(services.map(({ kind, address }) => !!kind && isReachable(address)))
    return [...new Set(services.filter((_, index) => answers[index]).map(({ kind }) => kind!))]
  }
  // What is read from one may lead to reads from another.
  return (await answering(candidates)).length > 0 ? answering(stoodIn) : []
}

function listed(names: string[]): string {
  const rest = names.length - MOST_NAMES
  return names.slice(0, MOST_NAMES).join(', ') + (rest > 0 ? ` and ${rest} more` : '')
}

function settingsDoubt(assumptions: Assumptions): Doubt | undefined {
  if (!assumesSettings(assumptions)) return undefined
  const { exampleEnv, madeUp = {} } = assumptions
  const names = Object.keys(madeUp).join(', ')
  const sources = [exampleEnv && `the settings of ${shortPath(exampleEnv)}`, names && `made-up values for ${names}`]
  const message = `Loaded offline with ${sources.filter(Boolean).join(' and ')}. Real settings may give other routes or guards.`
  return { kind: 'assumed', message }
}

function dataDoubt({ reads }: ServiceUse, { services }: OpenOptions, wasRealTried: boolean): Doubt | undefined {
  if (reads.length === 0) return undefined
  const what = reads.map(({ service, names }) => `${listed(names)} from an empty stand-in for ${serviceText(service)}`)
  const why = wasRealTried && services === undefined ? ' A read-only load on the real one did not succeed.' : ''
  const message = `Start-up read ${what.join(', and ')}, so routes made from that data are missing.${why} --online uses the real one.`
  return { kind: 'assumed', message }
}
