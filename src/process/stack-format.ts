import { replace, type Undo } from './patch.ts'

/** Has each frame of every stack written as `rewrite` says. Whoever formatted stacks before still does the rest. */
export function rewriteFrames(rewrite: (frame: NodeJS.CallSite) => string): Undo {
  const previous = Error.prepareStackTrace
  return replace(Error, 'prepareStackTrace', (error: Error, frames: NodeJS.CallSite[]) => {
    const stack: unknown = previous?.(error, frames) ?? [String(error), ...frames].join('\n    at ')
    if (typeof stack !== 'string') return stack
    return frames.reduce((text, frame) => text.replace(`at ${String(frame)}`, () => `at ${rewrite(frame)}`), stack)
  })
}
