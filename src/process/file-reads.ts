import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { intercept, undoAll, type Undo } from './patch.ts'

/** Tells of each file or folder that is read by its path, before the read. */
export function onFileRead(listener: (path: string | URL) => void): Undo {
  let isTelling = false
  const tell = (holder: object, name: string): Undo =>
    intercept(holder, name, ({ args: [path = name === 'loadEnvFile' ? '.env' : undefined], proceed }) => {
      if (!isTelling && (typeof path === 'string' || path instanceof URL)) {
        isTelling = true
        listener(path)
        isTelling = false
      }
      return proceed()
    })
  const undo = undoAll([
    ...['readFileSync', 'readFile', 'existsSync', 'readdirSync', 'readdir'].map(name => tell(fs, name)),
    ...['readFile', 'readdir'].map(name => tell(fs.promises, name)),
    tell(process, 'loadEnvFile'),
  ])
  syncBuiltinESMExports()
  return undo
}
