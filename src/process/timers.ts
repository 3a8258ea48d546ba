import { syncBuiltinESMExports } from 'node:module'
import timers from 'node:timers'
import timerPromises from 'node:timers/promises'
import { intercept, undoAll, type Undo } from './patch.ts'

export interface OneShotTimer {
  milliseconds: number
  /** Whether it has yet to fire, and keeps the process alive. */
  isPending(): boolean
}

/** Tells of each `setTimeout`. `callee` is for taking the caller's stack. */
export function onTimerSet(listener: (timer: OneShotTimer, callee: Function) => void): Undo {
  const undo = undoAll([
    ...[globalThis, timers].map(holder =>
      intercept(holder, 'setTimeout', ({ args, proceed, wrapper }) => {
        const timer = proceed() as NodeJS.Timeout & { _destroyed?: boolean }
        const isPending = (): boolean => timer._destroyed === false && timer.hasRef()
        listener({ milliseconds: Number(args[1]) || 0, isPending }, wrapper)
        return timer
      }),
    ),
    intercept(timerPromises, 'setTimeout', ({ args, proceed, wrapper }) => {
      let isPending = args[2]?.ref !== false
      listener({ milliseconds: Number(args[0]) || 0, isPending: () => isPending }, wrapper)
      return (proceed() as Promise<unknown>).finally(() => (isPending = false))
    }),
  ])
  syncBuiltinESMExports()
  return undo
}
