// Many scripts end in `main().catch(…)`, with no `await`. Node would wait for that, but also for all that the app keeps
// open, so the script's own promises are told apart by where they are made.
import { inspect } from 'node:util'
import { promiseHooks } from 'node:v8'
import { framesAbove, pathOf } from '../../base/index.ts'

/** Each costs a stack trace, and the outermost ones come first. */
const MOST_EXAMINED = 50_000

export interface ScriptWork {
  /** Whether an async function of the script by this name has been called. */
  hasCalled(name: string): boolean
  /** Resolves when the async calls and the `then` chains that the script began have settled, or never can. */
  finished(): Promise<void>
}

const isNative = (frame: NodeJS.CallSite): boolean => !frame.getFileName()
const isRace = (frame: NodeJS.CallSite): boolean =>
  isNative(frame) && /^(race|any)$/.test(frame.getFunctionName() ?? '')
/** No hook tells of a promise that is born settled. */
const isPending = (promise: unknown): boolean => /^[^{]*\{\s*<pending>/.test(inspect(promise, { depth: 0 }))

export function followWorkOf(script: string): ScriptWork {
  const begun = new Set<Promise<unknown>>()
  const called = new Set<string | null>()
  const isInScript = (frame: NodeJS.CallSite | undefined): boolean => pathOf(frame?.getFileName() ?? '') === script
  let examined = 0
  let onEmpty = (): void => {}

  const stopExamining = promiseHooks.onInit(function examine(promise, parent: Promise<unknown> | undefined) {
    if (++examined === MOST_EXAMINED) stopExamining()
    const [maker, ...above] = framesAbove(examine, 6).filter(
      frame => !frame.isAsync() && !frame.getFileName()?.startsWith('node:internal/promise_hooks'),
    )
    // A bare `new Promise`, and the loser of a race, may be meant never to settle.
    if (!maker || maker.isConstructor()) return
    if (parent && [maker, ...above.slice(0, 1)].some(isRace)) return void begun.delete(parent)
    if (isInScript(maker)) called.add(maker.getFunctionName())
    const isAwait = parent && !isNative(maker)
    if (!isAwait && isInScript(above.find(frame => !isNative(frame)))) begun.add(promise)
  })
  promiseHooks.onSettled(promise => void (begun.delete(promise) && begun.size === 0 && onEmpty()))

  return {
    hasCalled: name => called.has(name),
    finished: () =>
      new Promise(resolve => {
        function check(): void {
          for (const promise of begun) if (!isPending(promise)) begun.delete(promise)
          if (begun.size === 0) resolve()
        }
        // A turn later, what follows from the last promise has begun.
        onEmpty = () => void setImmediate(check)
        onEmpty()
        setInterval(check, 100).unref()
        process.once('beforeExit', () => resolve())
      }),
  }
}
