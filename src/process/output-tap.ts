import fs from 'node:fs'
import { intercept, undoAll, type Undo } from './patch.ts'

/** Tells of all that is written to the standard streams, or by `fs.write` to their descriptors, as pino does. */
export function onOutput(listener: (chunk: string | Uint8Array) => void): Undo {
  const hear = (chunk: unknown): void => {
    if (typeof chunk === 'string' || chunk instanceof Uint8Array) listener(chunk)
  }
  return undoAll([
    ...[process.stdout, process.stderr].map(stream =>
      intercept(stream, 'write', ({ args, proceed }) => (hear(args[0]), proceed())),
    ),
    ...['write', 'writeSync'].map(name =>
      intercept(fs, name, ({ args, proceed }) => {
        if (args[0] === 1 || args[0] === 2) hear(args[1])
        return proceed()
      }),
    ),
  ])
}
