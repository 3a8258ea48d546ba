import { makeBlocking } from '../../process/blocking-output.ts'
import type { LogHandler } from '../state.ts'

const prepared = new WeakSet<object>()

function prepare(stream: NodeJS.WriteStream): void {
  if (prepared.has(stream)) return
  prepared.add(stream)
  makeBlocking(stream)
  // A closed pipe or a full disk costs lines, not the process.
  stream.on('error', () => {})
}

export function streamHandler(name: 'stdout' | 'stderr'): LogHandler {
  return {
    emit(_record, text) {
      // Most commands send what is written to stdout on to stderr.
      prepare(process.stderr)
      prepare(process[name])
      process[name].write(`${text}\n`)
    },
  }
}
