// A process that serves for a supervisor. It is started ahead of time, and touches nothing of the app's until told to.
import cluster from 'node:cluster'
import { dirname, join } from 'node:path'
import { readPlan, readSections, type Sections } from '../../config/index.ts'
import { maskText } from '../../config/values/secrets.ts'
import { locate } from '../../config/uri.ts'
import { isUserError, isUsersFile } from '../../base/index.ts'
import { describeError, loadedFiles, onFileLoaded, placeOfError, warmLoader } from '../../load/index.ts'
import { Channel, type FromWorker, type StopReason, type ToWorker } from './channel.ts'
import { endChildrenAtExit } from '../stopping/descendants.ts'
import { exit } from '../../process/exit.ts'
import { signatureOf } from '../../base/files/file-signature.ts'
import { closeInspector, openInspector } from '../inspector.ts'
import { planOptions } from '../settings/options.ts'
import { outliveNoSupervisor } from '../stopping/orphan-guard.ts'
import { loadApp, type ServedApp } from '../server/served-app.ts'
import { DEFAULT_SHUTDOWN_TIMEOUT, readServerSettings, type ServerSettings } from '../settings/settings.ts'
import { GOING_AWAY, RESTARTING } from '../server/web-sockets.ts'
import { noteLoadedFolders } from './loaded-folders.ts'
import { shutDown, waitsWithin, type Shutdown } from '../stopping/shutdown.ts'
import { holdSignals, type StopSignal } from '../stopping/signals.ts'
import type { ToolbarOptions } from '../../toolbar/index.ts'
import { socketFor } from '../../process/socket-internals.ts'

/** A handler that never ends the process would otherwise delay every reload by the whole deadline. */
const HANDLERS_UNDER_RELOAD = 3000
/** A TLS connection cannot move to the successor, which is in no hurry: wait as long as Node's keep-alive does. */
const LINGER_WHEN_REPLACED = 5000

let app: ServedApp | undefined
let stopping = false
let debug = false
let inspected = false
let deadline = DEFAULT_SHUTDOWN_TIMEOUT

const channel = new Channel<ToWorker, FromWorker>(process, {
  onConnection: handle => (app && !stopping ? app.connections.accept(socketFor(handle)) : channel.pass(handle)),
})
const signals = holdSignals(signal => void stop('shutdown', signal))
const notice = (message: string): void => void channel.send('notice', message)
const describe = (error: unknown): string => maskText(describeError(error, debug))

channel.on('start', message => void start(message))
channel.on('bound', address => app?.boundTo(address, () => void stop('shutdown')))
channel.on('history', entries => app?.toolbar?.recorder.history.add(entries))
channel.on('stop', ({ reason, signal }) => void stop(reason, signal))
// What a hang-up means is for the supervisor to say.
process.on('SIGHUP', () => {})
process.on('uncaughtExceptionMonitor', error => {
  if (process.listenerCount('uncaughtException') > 0) return
  void channel.send('failed', { text: describe(error), status: 3, printed: true })
})
outliveNoSupervisor(() => void stop('shutdown', 'SIGTERM'))
endChildrenAtExit(pids => void channel.send('children', pids))
// Only a reload has a spare, with time for this.
if (!cluster.isWorker) {
  warmLoader()
  void import('../../config/formats/yaml.ts')
}
void channel.send('awake', null)

async function start({ options, watching, toolbarToken }: ToWorker['start']): Promise<void> {
  const depend = (path: string | undefined, signature?: string): void => {
    if (watching && isUsersFile(path)) void channel.send('file', { path, signature: signature ?? signatureOf(path) })
  }
  function announce(sections: Sections): ServerSettings {
    for (const path of sections.files) depend(path)
    const settings = readServerSettings(sections, options)
    const { wanted, tls, watchFiles, openUrl, shutdownTimeout } = settings
    for (const path of tls?.paths ?? []) depend(path)
    deadline = shutdownTimeout
    void channel.send('planned', { wanted, credentials: tls?.credentials, watchFiles, openUrl, shutdownTimeout })
    return settings
  }
  debug = options.debug
  try {
    if (watching) onFileLoaded(depend)
    // Before they are read, so that no save falls between the reading and the watching.
    const { file } = locate(options.uri)
    for (const path of [file, join(dirname(file), '.env')]) depend(path)
    const plan = await readPlan(options.uri, { ...planOptions(options), notice }).catch(async (error: unknown) => {
      // A fault in the app's sections is best shown on the port that the server's section names.
      if (watching)
        await readSections(options.uri, planOptions(options))
          .then(announce)
          .catch(() => {})
      throw error
    })
    const settings = announce(plan)
    inspected = options.inspect !== undefined
    if (options.inspect) openInspector(options.inspect)
    // Loading notices an app that will never start by the event loop running empty.
    process.channel?.unref()
    const loadedFolders = watching ? noteLoadedFolders(plan.file) : () => []
    const forToolbar: Omit<ToolbarOptions, 'app'> = {
      token: toolbarToken,
      onEntries: entries => void channel.send('recorded', entries),
    }
    app = await loadApp(plan, settings, options, notice, forToolbar).finally(() => process.channel?.ref())
    const { addresses, credentials, toolbar } = app
    void channel.send('loaded', { addresses, credentials, toolbarToken: toolbar?.token, folders: loadedFolders() })
  } catch (error) {
    for (const path of [...loadedFiles(), placeOfError(error)?.file]) depend(path)
    await channel.send('failed', { text: describe(error), status: isUserError(error) ? error.exitCode : 3 })
    await flushAndExit(1)
  }
}

async function stop(reason: StopReason, signal?: StopSignal): Promise<void> {
  if (stopping) return
  stopping = true
  if (!app) return flushAndExit(0)
  void channel.send('leaving', null)
  app.toolbar?.recorder.settle()
  if (inspected) closeInspector()
  const problem = (text: string): void => void channel.send('problem', text)
  function drained(): Promise<unknown> {
    app!.toolbar?.recorder.settle()
    return Promise.all([channel.settled(), channel.send('drained', null)])
  }
  try {
    await flushAndExit(await shutDown(app, signals, { ...waitsFor(reason), signal, problem, drained }))
  } catch (error) {
    await channel.send('problem', describe(error))
    await flushAndExit(1)
  }
}

function waitsFor(reason: StopReason): Omit<Shutdown, 'signal' | 'problem'> {
  const usual = { ...waitsWithin(deadline), closeCode: GOING_AWAY }
  // With a successor at work, a slow client holds nobody up.
  const handing = { ...usual, handOver: channel.pass.bind(channel), headers: Infinity, closeCode: RESTARTING }
  if (reason === 'reload') return { ...handing, streams: 0, handlers: HANDLERS_UNDER_RELOAD }
  if (reason === 'replace') return { ...handing, linger: Math.min(LINGER_WHEN_REPLACED, deadline / 2) }
  return usual
}

async function flushAndExit(status: number): Promise<void> {
  await Promise.all([process.stdout, process.stderr].map(stream => new Promise(resolve => stream.write('', resolve))))
  exit(status)
}
