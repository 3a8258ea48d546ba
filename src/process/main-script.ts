// What makes a file look like the script that Node was started with.
import { replace, replaceAll, undoAll, type Undo } from './patch.ts'

export const setArguments = (script: string, args: string[]): Undo =>
  replace(process, 'argv', [process.argv[0]!, script, ...args])

/** Loading a file as the main module changes `process.mainModule`. This gives the undo for that. */
export function keepMainModule(): Undo {
  const { mainModule } = process
  return () => void Object.assign(process, { mainModule })
}

export function poseAsClusterWorker(): Undo {
  const cluster = process.getBuiltinModule('node:cluster')
  if (!(cluster as { isPrimary?: boolean }).isPrimary) return undoAll([])
  return replaceAll(cluster, { isPrimary: false, isMaster: false, isWorker: true, worker: { id: 1, process } })
}
