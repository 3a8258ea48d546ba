import { isForeignFile } from '../base/index.ts'
import { replace, undoAll, type Undo } from './patch.ts'

/** A traced step puts up to this many frames of ours beside each of the app's. */
const ROOM = 4

function isWrapper(frame: NodeJS.CallSite): boolean {
  const file = frame.getFileName() ?? ''
  if (file.startsWith('node:')) return frame.getTypeName() === 'AsyncLocalStorage'
  return file !== '' && !isForeignFile(frame.getFileName())
}

/** Leaves this package's frames out of every stack, so that an app which shows or logs one says what it would untraced. */
export function hideWrapperFrames(): Undo {
  const { prepareStackTrace: previous, stackTraceLimit: limit } = Error
  if (!previous) return () => {}
  function prepare(error: Error, frames: NodeJS.CallSite[]): unknown {
    // The app's own use of AsyncLocalStorage is called by a frame of the app's.
    const isOurs = (frame: NodeJS.CallSite, index: number): boolean =>
      isWrapper(frame) && (frame.getTypeName() !== 'AsyncLocalStorage' || isWrapper(frames[index + 1] ?? frame))
    const kept = frames.filter((frame, index) => !isOurs(frame, index))
    return previous!(error, Error.stackTraceLimit === limit * ROOM ? kept.slice(0, limit) : kept)
  }
  return undoAll([replace(Error, 'prepareStackTrace', prepare), replace(Error, 'stackTraceLimit', limit * ROOM)])
}
