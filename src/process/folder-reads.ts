import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { resolve } from 'node:path'
import { framesAbove, isForeignFile, pathOf } from '../base/index.ts'
import { intercept, undoAll, type Undo } from './patch.ts'

/** Tells of each folder that the app or one of its packages lists. */
export function onFolderRead(listener: (folder: string) => void): Undo {
  const watch = (holder: object, name: string): Undo =>
    intercept(holder, name, ({ args: [path], proceed, wrapper }) => {
      const caller = framesAbove(wrapper, 6).find(frame => /^(?!node:)./.test(frame.getFileName() ?? ''))
      if (isForeignFile(caller?.getFileName()) && (typeof path === 'string' || path instanceof URL))
        listener(resolve(pathOf(String(path))))
      return proceed()
    })
  const undos = ['readdir', 'opendir'].flatMap(name => [
    watch(fs, name),
    watch(fs, `${name}Sync`),
    watch(fs.promises, name),
  ])
  syncBuiltinESMExports()
  return undoAll([syncBuiltinESMExports, ...undos])
}
