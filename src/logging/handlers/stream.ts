import type { LogHandler } from '../state.ts'

type StdStream = NodeJS.WriteStream & { _handle?: { setBlocking?(blocking: boolean): void } }

const prepared = new WeakSet<object>()

function prepare(stream: StdStream): void {
  if (prepared.has(stream)) return
  prepared.add(stream)
  // Node queues what a pipe will not take yet, and drops the queue when the process exits or crashes.
  stream._handle?.setBlocking?.(true)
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
