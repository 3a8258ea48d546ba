// The folders of a repository that may each hold an app.
import { join } from 'node:path'
import { dependenciesOf, isFile, readSource, readTextFile } from '../load/index.ts'
import { namesIn } from './missing-file.ts'
import { projectAt } from './start-script.ts'

const USUAL_MEMBERS = ['server', 'backend', 'api', 'apps/*', 'packages/*', 'services/*']
const FRAMEWORK = /^(?:express|fastify|fastify-cli|hono|koa|@nestjs\/core|pyramidion)$/
const IMPORTED = /(?:\bfrom|\brequire\()\s*['"]([^'"]+)/g

function declaredMembers(root: string): string[] {
  const { workspaces } = projectAt(root).manifest
  const pnpm = join(root, 'pnpm-workspace.yaml')
  const listed = isFile(pnpm) ? readTextFile(pnpm).matchAll(/^\s*-\s*["']?([^\s"'!#]+)/gm) : []
  return [workspaces?.packages ?? workspaces, Array.from(listed, match => match[1])]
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
  const folders = [...declaredMembers(root), ...USUAL_MEMBERS].flatMap(pattern => expand(root, pattern))
  return [...new Set(folders)].filter(folder => namesIn(folder).length > 0)
}

/** Tells an app from the libraries and front ends beside it, which have entries too. */
export function holdsServer(folder: string, entry: string): boolean {
  const project = projectAt(folder)
  const { scripts = {} } = project.manifest
  const source = readSource(entry)
  const imported = Array.from(source.matchAll(IMPORTED), match => match[1]!)
  const isStarted =
    /\.listen\(|\bserve\(/.test(source) || Object.keys(scripts).some(name => /^(?:start|dev)/.test(name))
  return isStarted && [...Object.keys(dependenciesOf(project)), ...imported].some(name => FRAMEWORK.test(name))
}
