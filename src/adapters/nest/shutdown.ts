import { intercept } from '../common/intercept.ts'
import type { NestApp } from './internals.ts'

const STEPS = ['callDestroyHook', 'callBeforeShutdownHook', 'dispose', 'callShutdownHook']

/** `close()` and the signal handlers of `enableShutdownHooks()` each take all the steps, and both may be set off. */
export function shutDownOnce(app: NestApp, { isServed }: { isServed: boolean }): void {
  let signal: string | undefined
  for (const step of STEPS) {
    let taken: Promise<unknown> | undefined
    intercept(app, step, ({ args: [given], proceed }) => (taken ??= proceed([given ?? signal])))
  }
  if (!isServed) return

  // The server closes the app once its requests have ended. Nest's handler would close it at once, under them.
  const leaveSignalsToServer = (): void => {
    const { shutdownCleanupRef: handler } = app as { shutdownCleanupRef?: () => void }
    for (const name of ['SIGINT', 'SIGTERM'] as const) {
      if (!handler || !process.listeners(name).includes(handler)) continue
      process.off(name, handler).prependOnceListener(name, () => {
        signal = name
        // Nobody else is listening while the app still loads.
        if (process.listenerCount(name) === 0) process.kill(process.pid, name)
      })
    }
  }
  leaveSignalsToServer()
  intercept(app, 'listenToShutdownSignals', ({ proceed }) => {
    proceed()
    leaveSignalsToServer()
  })
}
