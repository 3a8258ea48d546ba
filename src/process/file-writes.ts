import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { intercept, undoAll, type Undo } from './patch.ts'

function pathIn(target: unknown): string | undefined {
  if (target instanceof URL) return target.protocol === 'file:' ? fileURLToPath(target) : undefined
  return typeof target === 'string' || Buffer.isBuffer(target) ? resolve(String(target)) : undefined
}

/** `appendFile` comes through `writeFile` too, and an exclusive write fails by itself where there is a file. */
function overwrites(options: unknown): boolean {
  const { flag = 'w' } = Object(options) as { flag?: unknown }
  return typeof flag === 'number' ? !(flag & (fs.constants.O_APPEND | fs.constants.O_EXCL)) : !/[ax]/.test(String(flag))
}

/**
 * Asks before each whole file is written by its path. A write that is held back is answered as if it had been made.
 * `callee` is for taking the writer's stack.
 */
export function holdBackWrites(isHeld: (path: string, callee: Function) => boolean): Undo {
  const guard = (holder: object, name: string, answer: (callback: unknown) => unknown): Undo =>
    intercept(holder, name, ({ args, proceed, wrapper }) => {
      const path = overwrites(args[2]) ? pathIn(args[0]) : undefined
      return path && isHeld(path, wrapper) ? answer(args.at(-1)) : proceed()
    })
  const undo = undoAll([
    guard(fs, 'writeFileSync', () => {}),
    guard(fs, 'writeFile', callback => process.nextTick(callback as Function, null)),
    guard(fs.promises, 'writeFile', () => Promise.resolve()),
  ])
  syncBuiltinESMExports()
  return undo
}
