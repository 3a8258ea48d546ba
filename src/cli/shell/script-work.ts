// Many scripts end in `main().catch(…)`, with no `await`. Node would wait for that, but also for all that the app keeps
// open, so the script's own promises are told apart by where they are made.
import { setImmediate as nextTurn } from 'node:timers/promises'
import { promiseHooks } from 'node:v8'
import { framesAbove, pathOf } from '../../errors/index.ts'

/** Each costs a stack trace, and the outermost ones come first. */
const MOST_EXAMINED = 50_000

export interface ScriptWork {
  /** Whether an async function of the script by this name has been called. */
  hasCalled(name: string): boolean
  /** Resolves when the async calls and the `then` chains that the script began have all settled. */
  finished(): Promise<void>
}

export function followWorkOf(script: string): ScriptWork {
  const pending = new Set<Promise<unknown>>()
  const called = new Set<string | null>()
  const isInScript = (frame: NodeJS.CallSite | undefined): boolean => pathOf(frame?.getFileName() ?? '') === script
  let examined = 0
  let onEmpty = (): void => {}

  const stopExamining = promiseHooks.onInit(function examine(promise) {
    if (++examined === MOST_EXAMINED) stopExamining()
    const [maker, caller] = framesAbove(examine, 5).filter(frame => !frame.getFileName()?.startsWith('node:internal'))
    // A bare `new Promise` may be meant never to settle.
    if (maker?.isConstructor() || !(isInScript(maker) || isInScript(caller))) return
    pending.add(promise)
    if (isInScript(maker)) called.add(maker!.getFunctionName())
  })
  promiseHooks.onSettled(promise => void (pending.delete(promise) && pending.size === 0 && onEmpty()))

  return {
    hasCalled: name => called.has(name),
    async finished() {
      // A turn later, what follows from the last promise has begun, and a rejection has been reported.
      for (await nextTurn(); pending.size > 0; await nextTurn()) await new Promise<void>(resolve => (onEmpty = resolve))
    },
  }
}
