// What an app saves after it has asked a stand-in, such as a snapshot of the schema, describes an empty database.
import { tmpdir } from 'node:os'
import { dirname, join, sep } from 'node:path'
import { isFile, isInstalled } from '../../base/files/files.ts'
import { framesAbove, isForeignFile, shortPath, workingFolder } from '../../base/index.ts'
import { packageOf } from '../../load/resolve/packages.ts'
import { holdBackWrites } from '../../process/file-writes.ts'
import type { Undo } from '../../process/patch.ts'
import type { Services } from '../../services/index.ts'

const isInside = (folder: string, path: string): boolean => path.startsWith(join(folder, sep))

/** Only the nearest caller counts, since our caches are written while the app's `require` is on the stack. */
function isOurWrite(callee: Function): boolean {
  const files = framesAbove(callee, 10).map(frame => frame.getFileName())
  const writer = files.find(file => file && !file.startsWith('node:'))
  return !!writer && !isForeignFile(writer)
}

/** Call it before the app loads, since the app may take the functions out of `fs` long before it connects. */
export function keepProjectFiles(entry: string, services: Services, notice: (message: string) => void): Undo {
  const roots = [workingFolder(), packageOf(entry)?.root ?? dirname(entry)]
  // A project may itself lie in the temp folder.
  const isInProject = (path: string): boolean =>
    !isInstalled(path) &&
    roots.some(root => isInside(root, path) && !(isInside(root, tmpdir()) && isInside(tmpdir(), path)))
  const made = new Set<string>()
  const told = new Set<string>()
  return holdBackWrites((path, callee) => {
    if (!isInProject(path)) return false
    if (!isFile(path)) made.add(path)
    if (made.has(path) || !services.hasReplacedDatabase || isOurWrite(callee)) return false
    if (!told.has(path))
      notice(
        `Kept ${shortPath(path)} as it is: the app tried to overwrite it while its database was a stand-in or read-only.`,
      )
    told.add(path)
    return true
  })
}
