import { holdExit } from '../../process/exit.ts'
import type { LoadedParts } from '../opening/local-app.ts'

const ignore = (): void => {}

/** Runs middleware of the app's so that it reaches no service, from then on, and cannot end the process meanwhile. */
export function isolationOf({ services }: LoadedParts): <T>(work: () => Promise<T>) => Promise<T> {
  return async work => {
    services.seal([])
    const undo = holdExit(call => {
      throw new Error(`${call} is held back.`)
    })
    const listeners = process.listeners('unhandledRejection')
    process.removeAllListeners('unhandledRejection').on('unhandledRejection', ignore)
    process.setUncaughtExceptionCaptureCallback(ignore)
    try {
      return await work()
    } finally {
      // A rejection is reported only after the turn in which it came about.
      await new Promise(setImmediate)
      process.setUncaughtExceptionCaptureCallback(null)
      process.off('unhandledRejection', ignore)
      for (const listener of listeners) process.on('unhandledRejection', listener)
      undo()
    }
  }
}
