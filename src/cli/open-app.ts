// What the commands that load an app have in common.
import { writeSync } from 'node:fs'
import type { Options } from 'yargs'
import { UserError, isUserError } from '../base/index.ts'
import { serviceChoice, type ServiceChoice } from '../bootstrap/services.ts'
import type { AppKind } from '../config/plan.ts'
import { maskText } from '../config/values/secrets.ts'
import { LocalApp, openApp, unlessItCrashes } from '../operations/index.ts'
import type { Assumptions, Listener, LoadedParts, OpenOptions, OpenedApp } from '../operations/index.ts'
import { realWrite } from '../process/app-output.ts'
import type { Call } from './command.ts'
import { findUri } from './find-uri.ts'
import { ClosedPipe } from './output.ts'

export interface AppFlags {
  appName?: string
  timeout?: number
  kind?: AppKind
  offline?: boolean
  online?: boolean
  verbose?: boolean
}

export const appFlags: Record<string, Options> = {
  'app-name': { alias: 'n', type: 'string', describe: 'The section to load, in place of #section' },
  kind: { type: 'string', choices: ['factory', 'listener', 'plugin'], describe: 'What the exported function is' },
  timeout: { type: 'number', describe: 'Seconds that loading may take (default 60)' },
}

export const serviceFlags: Record<string, Options> = {
  offline: { type: 'boolean', describe: 'Give the app empty databases, and refuse its other connections' },
  online: { type: 'boolean', describe: 'Use the real services, and make nothing up' },
  ...appFlags,
}

export const inspectFlags: Record<string, Options> = {
  verbose: { type: 'boolean', describe: 'Show what the app prints' },
  ...serviceFlags,
}

/** Tells a command that is run again what its first run found the app to need. */
const ASSUMPTIONS = 'P_ASSUMPTIONS'
/** Set for a command that `--watch` runs, which then names the app's files on a descriptor. */
export const WATCHED = 'P_WATCHED'
export const FILES_DESCRIPTOR = 3
const onFile: Listener['onFile'] = process.env[WATCHED]
  ? (...file) => void writeSync(FILES_DESCRIPTOR, `${JSON.stringify(file)}\n`)
  : undefined
delete process.env[WATCHED]
const OUTPUT_KEPT = 1024 * 1024

function choiceOf({ offline, online }: AppFlags): ServiceChoice | undefined {
  if (offline && online) throw new UserError('--offline and --online were both given.', { remedy: 'Choose one.' })
  return serviceChoice(offline ? 'offline' : online ? 'online' : undefined)
}

export type Purpose = Pick<OpenOptions, 'purpose' | 'traces' | 'sandbox'>

/** Finds the URI when none was given, and says which it took. */
export function openOptions(call: Call<AppFlags>, uri: string | undefined, purpose: Purpose): OpenOptions {
  const { appName: section, kind, timeout, debug } = call.flags
  const services = choiceOf(call.flags)
  return {
    uri: uri ?? findUri(call.notice),
    vars: call.vars,
    section,
    script: call.name,
    // Under `run`, they are the script's.
    args: call.name === 'run' ? [] : call.rest,
    kind,
    timeout,
    debug,
    services,
    ...purpose,
  }
}

/** Runs `work` with a listener that shows what the app prints only if that fails, or on request. */
export async function quietly<T>(
  call: Call<AppFlags>,
  work: (listener: Listener, onLoaded: () => void) => Promise<T>,
): Promise<T> {
  let printed = ''
  let wroteToStderr = false
  const output: Listener['output'] = (stream, chunk) => {
    if (call.flags.verbose) return void realWrite.stderr(chunk)
    printed = (printed + chunk.toString()).slice(-OUTPUT_KEPT)
    wroteToStderr ||= stream === 'stderr'
  }
  function onLoaded(): void {
    if (wroteToStderr) call.notice('The app wrote to stderr while loading: --verbose shows it.')
    printed = ''
  }
  try {
    return await work({ notice: call.warn, urgent: call.warn, output, onFile }, onLoaded)
  } catch (error) {
    if (printed && !(isUserError(error) && error.exitCode === 2) && !(error instanceof ClosedPipe))
      realWrite.stderr(maskText(printed).replace(/\n?$/, '\n'))
    throw error
  }
}

/** Opens the app for questions, runs `work`, and closes it. */
export function withApp<T>(
  call: Call<AppFlags>,
  uri: string | undefined,
  work: (app: OpenedApp) => Promise<T>,
  { inChild, ...purpose }: Purpose & { inChild?: boolean } = { purpose: 'inspect' },
): Promise<T> {
  return quietly(call, async (listener, onLoaded) => {
    const app = await openApp(openOptions(call, uri, purpose), listener, { inChild })
    onLoaded()
    return work(app).finally(() => app.close())
  })
}

/** For work that needs the app in this very process. If only a second load will do, the command is run again. */
export async function withLocalApp(
  call: Call<AppFlags>,
  uri: string | undefined,
  purpose: Purpose,
  work: (parts: LoadedParts) => Promise<number | void>,
): Promise<number | void> {
  const invocation = { cwd: process.cwd(), env: { ...process.env }, args: process.argv.slice(1) }
  const known = process.env[ASSUMPTIONS]
  delete process.env[ASSUMPTIONS]
  const options = openOptions(call, uri, purpose)
  const isFinal = known !== undefined || options.services !== 'offline'
  const output: Listener['output'] = (stream, chunk) =>
    void realWrite[options.purpose === 'session' ? stream : 'stderr'](chunk)
  // Held back while another load may follow, which would say it all again.
  const held: (() => void)[] = []
  const listener: Listener = isFinal
    ? { notice: call.warn, urgent: call.warn }
    : {
        urgent: call.warn,
        notice: text => held.push(() => call.warn(text)),
        output: (...args) => held.push(() => output(...args)),
      }
  const sayHeld = (): void => {
    for (const say of held.splice(0)) say()
    listener.notice = call.warn
  }
  const assumptions = known === undefined ? undefined : (JSON.parse(known) as Assumptions)
  const app = await openApp(options, Object.assign(listener, { onFile }), { assumptions }).catch((error: unknown) => {
    sayHeld()
    throw error
  })
  if (!(app.inner instanceof LocalApp)) {
    await app.close()
    const env = { ...invocation.env, [ASSUMPTIONS]: JSON.stringify(app.assumptions) }
    return (await import('./run-again.ts')).runAgain({ ...invocation, env })
  }
  const { parts } = app.inner
  parts.stopDiverting?.()
  sayHeld()
  try {
    return await (options.purpose === 'session' ? work(parts) : unlessItCrashes(work(parts)))
  } finally {
    await app.close()
  }
}
