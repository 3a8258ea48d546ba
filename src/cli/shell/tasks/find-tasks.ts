// Tasks are the scripts in a project's `tasks` folder, named by their paths there.
import { existsSync, readdirSync, statSync } from 'node:fs'
import { join, resolve, sep } from 'node:path'
import { workingFolder } from '../../../base/index.ts'
import { packageOf, splitFragment } from '../../../load/index.ts'

const SCRIPT = /(?<!\.(?:d|test|spec))\.[cm]?[jt]sx?$/
/** What tasks share, and what is not the user's. */
const NO_TASK = /(?:^|\/)(?:[._]|node_modules\/)/

/** The folder in the app's package, or else in that of the working folder. */
export function tasksFolder(uri: string | undefined): string {
  const here = join(workingFolder(), 'package.json')
  const files = uri === undefined ? [here] : [resolve(workingFolder(), splitFragment(uri)[0]), here]
  const folders = files.map(file => join(packageOf(file)?.root ?? resolve(file, '..'), 'tasks'))
  return folders.find(folder => existsSync(folder)) ?? folders[0]!
}

/** The file of each task, by name. Source beats a build that lies beside it. */
export function tasksIn(folder: string): Map<string, string> {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return new Map()
  const paths = (readdirSync(folder, { recursive: true }) as string[]).map(path => path.replaceAll(sep, '/'))
  const scripts = paths.filter(path => SCRIPT.test(path) && !NO_TASK.test(path))
  const isSource = (path: string): number => Number(/tsx?$/.test(path))
  const named = scripts
    .toSorted((a, b) => isSource(a) - isSource(b))
    .map(path => [path.replace(SCRIPT, '').replace(/\/index$/, ''), join(folder, path)] as const)
  return new Map([...new Map(named)].toSorted(([a], [b]) => a.localeCompare(b)))
}

/** `db:seed` is `db/seed`. */
export const taskFile = (name: string, uri: string | undefined): string | undefined => {
  const tasks = tasksIn(tasksFolder(uri))
  return tasks.get(name) ?? tasks.get(name.replaceAll(':', '/'))
}
