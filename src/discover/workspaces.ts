// The folders of a repository that may each hold an app.
import { join } from 'node:path'
import { dependenciesOf, importsOf } from '../load/index.ts'
import { namesIn } from './missing-file.ts'
import { projectAt, readToolFile } from './project.ts'
import { FRAMEWORK, callsListen } from './server-signs.ts'

const USUAL_MEMBERS = ['server', 'backend', 'api', 'apps/*', 'packages/*', 'services/*']

function declaredMembers(root: string): string[] {
  const { workspaces } = projectAt(root).manifest
  const pnpm = readToolFile<{ packages: unknown }>(join(root, 'pnpm-workspace.yaml'))?.packages
  return [Array.isArray(workspaces) ? workspaces : workspaces?.packages, pnpm]
    .flat()
    .filter(pattern => typeof pattern === 'string')
}

/** A segment with a star stands for one level of folders. */
function expand(root: string, pattern: string): string[] {
  const children = (folder: string): string[] => namesIn(folder).filter(name => !/^\.|^node_modules$/.test(name))
  return pattern
    .split('/')
    .reduce(
      (folders, segment) =>
        folders.flatMap(folder =>
          (segment.includes('*') ? children(folder) : [segment]).map(name => join(folder, name)),
        ),
      [root],
    )
}

export function memberFolders(root: string): string[] {
  const patterns = [...declaredMembers(root), ...USUAL_MEMBERS]
  const excluded = patterns.filter(each => /^![^*]*$/.test(each)).flatMap(each => expand(root, each.slice(1)))
  const folders = patterns.filter(each => !each.startsWith('!')).flatMap(pattern => expand(root, pattern))
  return [...new Set(folders)].filter(folder => !excluded.includes(folder) && namesIn(folder).length > 0)
}

/** Tells an app from the libraries and front ends beside it, which have entries too. */
export function holdsServer(folder: string, entry: string): boolean {
  const project = projectAt(folder)
  const { scripts = {} } = project.manifest
  const isStarted = Object.keys(scripts).some(name => /^(?:start|dev)/.test(name)) || callsListen(entry)
  const namesFramework = (names: string[]): boolean => names.some(name => FRAMEWORK.test(name))
  return isStarted && (namesFramework(Object.keys(dependenciesOf(project))) || namesFramework(importsOf(entry)))
}
