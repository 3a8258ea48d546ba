import { isBuiltin, syncBuiltinESMExports } from 'node:module'
import { replace, type Undo } from './patch.ts'

/** Whether `node:sqlite` has been imported. */
export function isBuiltInSqliteLoaded(): boolean {
  return (process as { moduleLoadList?: string[] }).moduleLoadList?.includes('NativeModule sqlite') ?? false
}

/** Calls `onOpen`, which may throw, before a database of `node:sqlite` is opened from a file. */
export function onBuiltInSqlite(onOpen: () => void): Undo {
  if (!isBuiltin('node:sqlite')) return () => {}
  // Loading it warns that it is experimental, and the app may never use it.
  const restoreWarnings = replace(process, 'emitWarning', () => {})
  const sqlite = process.getBuiltinModule('node:sqlite') as { DatabaseSync: new (...args: unknown[]) => object }
  restoreWarnings()
  const construct = (target: Function, args: unknown[], newTarget: Function): object => {
    if (args[0] !== ':memory:') onOpen()
    return Reflect.construct(target, args, newTarget)
  }
  const undo = replace(sqlite, 'DatabaseSync', new Proxy(sqlite.DatabaseSync, { construct }))
  syncBuiltinESMExports()
  return undo
}
