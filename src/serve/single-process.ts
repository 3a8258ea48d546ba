import type { Server } from 'node:net'
import { readPlan } from '../config/index.ts'
import { startWatchdog } from '../process/watchdog.ts'
import { urlOf } from './settings/addresses.ts'
import { bind } from './server/bind.ts'
import { endChildrenAtExit } from './stopping/descendants.ts'
import { openInspector } from './inspector.ts'
import { planOptions, type Reporter, type ServeOptions } from './settings/options.ts'
import { loadApp } from './server/served-app.ts'
import { readServerSettings } from './settings/settings.ts'
import { toolbarUrl } from './server/toolbar-choice.ts'
import { GOING_AWAY } from './server/web-sockets.ts'
import { shutDown, waitsWithin } from './stopping/shutdown.ts'
import { BUSY_GRACE, endAtOnce, holdSignals, onHangUp, type StopSignal } from './stopping/signals.ts'

/** Serves in this process until it is told to stop. Resolves to the exit status. */
export async function serveHere(options: ServeOptions, report: Reporter): Promise<number> {
  let stop: (signal?: StopSignal) => void = signal => endAtOnce(signal!)
  const signals = holdSignals(signal => stop(signal))
  // Node would end on the spot, unless the app has a use for the signal.
  onHangUp(terminalClosed => (terminalClosed || process.listenerCount('SIGHUP') === 1) && stop('SIGTERM'))
  endChildrenAtExit()
  const armWatchdog = startWatchdog(BUSY_GRACE)
  if (options.inspect) openInspector(options.inspect)

  const plan = await readPlan(options.uri, { ...planOptions(options), notice: report.notice })
  const settings = readServerSettings(plan, options)
  const app = await loadApp(plan, settings, options, report.notice)
  await armWatchdog()
  const listeners: Server[] = []
  try {
    for (const address of app.addresses) listeners.push(await bind(address, socket => app.connections.accept(socket)))
  } catch (error) {
    for (const listener of listeners) listener.close()
    await app.close().catch(() => {})
    throw error
  }

  const stopped = new Promise<StopSignal | undefined>(resolve => (stop = resolve))
  app.boundTo(listeners[0]!.address()!, () => stop())
  report.detail(`Process ${process.pid} serves.`)
  const urls = listeners.map(listener => urlOf(listener.address()!, !!app.credentials))
  report.serving(urls, settings.openUrl)
  if (app.toolbar) report.toolbar(toolbarUrl(urls, app.toolbar.token))
  if (process.env.pm_id !== undefined && process.connected) joinPm2(stop)

  const signal = await stopped
  report.detail('Finishing the requests in flight. A second signal stops at once.')
  for (const listener of listeners) listener.close()
  return shutDown(app, signals, {
    ...waitsWithin(settings.shutdownTimeout),
    closeCode: GOING_AWAY,
    signal,
    problem: report.problem,
  })
}

/** PM2's `wait_ready` waits for this word, and its `shutdown_with_message` stands in for a signal on Windows. */
function joinPm2(stop: (signal: StopSignal) => void): void {
  process.send!('ready')
  process.on('message', message => message === 'shutdown' && stop('SIGINT'))
}
