// The folders from which an app loads whatever it finds, as @fastify/autoload and an ORM's globs do.
import { sep } from 'node:path'
import { isUsersFile, workingFolder } from '../../base/index.ts'
import { loadedFiles } from '../../load/index.ts'
import { onFolderRead } from '../../process/folder-reads.ts'

const isIn = (path: string, folder: string): boolean => path.startsWith(folder + sep)

/** Notes the folders that are listed until the result is called. That gives the outermost of those with code. */
export function noteLoadedFolders(entry: string): () => string[] {
  const listed = new Set<string>()
  const stop = onFolderRead(folder => listed.add(folder))
  return () => {
    stop()
    const files = loadedFiles()
    // A folder of uploads is listed too, but only one for routes or plugins is likely to be empty for now.
    const hasCode = (folder: string): boolean =>
      /[\\/](?:routes|plugins)$/.test(folder) || files.some(file => isIn(file, folder))
    const isWholeProject = (folder: string): boolean => isIn(workingFolder() + sep, folder) && isIn(entry, folder)
    const folders = [...listed].filter(
      folder => isUsersFile(folder + sep) && !isWholeProject(folder) && hasCode(folder),
    )
    return folders.filter(folder => !folders.some(other => isIn(folder, other)))
  }
}
