import type { Undo } from './patch.ts'

type StdStream = NodeJS.WriteStream & { _handle?: { setBlocking?(blocking: boolean): void } }

/** Makes writes to a pipe wait for its reader. Node otherwise queues them, and drops the queue at an exit or a crash. */
export function makeBlocking(stream: StdStream): Undo {
  stream._handle?.setBlocking?.(true)
  return () => stream._handle?.setBlocking?.(stream.isTTY === true)
}
