import { dirname, extname, resolve, sep } from 'node:path'
import { MODULE_EXTENSIONS } from '../discover/entry-files.ts'
import { findConfigUri } from '../config/index.ts'
import { packageOf, splitFragment } from '../load/index.ts'

/** The folder in which npm would start this entry, unless it is a loose file in or beneath the working directory. */
function homeOf(entry: string): string | undefined {
  if (!['', ...MODULE_EXTENSIONS].includes(extname(entry))) return undefined
  const root = packageOf(entry)?.root
  const isBeneathUs = (path: string): boolean => (path + sep).startsWith(process.cwd() + sep)
  return root !== undefined && (isBeneathUs(root) || !isBeneathUs(dirname(entry))) ? root : undefined
}

/** For a command that was given no URI. Says which it took, and moves to that app's package, as `npm start` would. */
export function findUri(notice: (message: string) => void): string {
  const { uri, reason } = findConfigUri(process.cwd())
  notice(`Using ${uri} (from ${reason}).`)
  const [path, name] = splitFragment(uri)
  const entry = resolve(path)
  const home = reason === 'P_CONFIG' ? undefined : homeOf(entry)
  if (home === undefined || home === process.cwd()) return uri
  process.chdir(home)
  return name === undefined ? entry : `${entry}#${name}`
}
