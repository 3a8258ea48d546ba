import { intercept } from '../../process/patch.ts'
import type { NestApp } from './internals.ts'

const STEPS = ['callDestroyHook', 'callBeforeShutdownHook', 'dispose', 'callShutdownHook']

/** `close()` and the signal handlers of `enableShutdownHooks()` each take all the steps, and both may be set off. */
export function shutDownOnce(app: NestApp): void {
  for (const step of STEPS) {
    let taken: Promise<unknown> | undefined
    intercept(app, step, ({ proceed }) => (taken ??= proceed()))
  }
}
