import fs from 'node:fs'
import { intercept, replace, undoAll, type Undo } from './patch.ts'

export type StreamName = 'stdout' | 'stderr'
type Done = (error?: Error | null, written?: number) => void

const STREAMS: Record<number, StreamName | undefined> = { 1: 'stdout', 2: 'stderr' }

/** Taken before any diversion, for our own output. */
export const realWrite: Record<StreamName, (chunk: string | Uint8Array, done?: Done) => unknown> = {
  stdout: process.stdout.write.bind(process.stdout),
  stderr: process.stderr.write.bind(process.stderr),
}

/** Gives `sink` all that is written to the standard streams, or by `fs.write` to their descriptors, as pino does. */
export function divertOutput(sink: (stream: StreamName, chunk: Buffer) => void): Undo {
  function take(stream: StreamName, data: string | Uint8Array, rest: unknown[]): number {
    const chunk = Buffer.from(data)
    sink(stream, chunk)
    const done = rest.at(-1)
    if (typeof done === 'function') process.nextTick(done, null, chunk.length)
    return chunk.length
  }
  return undoAll([
    ...(['stdout', 'stderr'] as const).map(stream =>
      replace(
        process[stream],
        'write',
        (data: string | Uint8Array, ...rest: unknown[]) => take(stream, data, rest) >= 0,
      ),
    ),
    ...['write', 'writeSync'].map(name =>
      intercept<unknown, [number, string | Uint8Array, ...unknown[]]>(fs, name, ({ args, proceed }) => {
        const [descriptor, data, ...rest] = args
        const stream = STREAMS[descriptor]
        return stream ? take(stream, data, rest) : proceed()
      }),
    ),
  ])
}

/** Sends what the app prints to stderr, so that stdout holds the result alone. */
export function sendStdoutToStderr(): Undo {
  const onDrain = (): boolean => process.stdout.emit('drain')
  process.stderr.on('drain', onDrain)
  return undoAll([
    () => void process.stderr.off('drain', onDrain),
    replace(process.stdout, 'write', realWrite.stderr),
    ...['write', 'writeSync'].map(name =>
      intercept(fs, name, ({ args, proceed }) => proceed(args[0] === 1 ? args.with(0, 2) : args)),
    ),
  ])
}
