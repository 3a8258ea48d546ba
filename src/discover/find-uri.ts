import { basename, dirname, extname, join, relative, sep } from 'node:path'
import { UserError, shortPath } from '../base/index.ts'
import { otherFrameworkIn, unreadFramework } from '../base/other-frameworks.ts'
import { dependenciesOf, importedFiles, importsOf, isFile, readSource, splitFragment } from '../load/index.ts'
import { MODULE_EXTENSIONS } from './entry-files.ts'
import { DEPLOYMENT_EXTENSIONS, isDeploymentFile } from './deployment-files.ts'
import { projectAt } from './project.ts'
import { namesIn } from './missing-file.ts'
import { namedEntry, type FoundUri } from './named-entry.ts'
import { holdsServer, memberFolders } from './workspaces.ts'

export type { FoundUri }

const USUAL_STEMS = [
  'src/main',
  'src/server',
  'src/index',
  'src/app',
  'server',
  'app',
  'index',
  'main',
  'bin/www',
  'src/bin/www',
  'server/index',
  'app/index',
  'api/index',
  'api/[[...route]]',
  'api/[...route]',
]
/** A front end that shares the folder has the usual names too. */
const FOR_BROWSERS = /^(?:react-dom(?:\/client)?|@angular\/platform-browser[\w-]*|\..+\.(?:vue|svelte))$/

const runsInBrowser = (file: string): boolean =>
  /react-dom|platform-browser|\.vue|\.svelte/.test(readSource(file)) &&
  importsOf(file).some(name => FOR_BROWSERS.test(name))

/**
 * Finds what to load when a command is given no config URI: in this folder, then at the package's root, then in the
 * one workspace or subfolder that has a server.
 */
export function findConfigUri(cwd: string, { environment = true } = {}): FoundUri {
  if (environment && process.env.P_CONFIG) return { uri: process.env.P_CONFIG, reason: 'P_CONFIG' }
  const fromHere = (path: string): string => relative(cwd, path).replaceAll(sep, '/')
  const root = packageRoot(cwd) ?? cwd
  const found = (isPartOfApp(cwd, root) ? undefined : foundIn(cwd)) ?? foundIn(root)
  if (found) return { ...found, uri: fromHere(found.uri) }

  const members = memberFolders(cwd).flatMap(folder => {
    const member = foundIn(folder)
    return member && holdsServer(folder, splitFragment(member.uri)[0]) ? { folder, ...member } : []
  })
  const [first] = members
  if (first && members.length === 1)
    return { uri: fromHere(first.uri), reason: `${first.reason}, in ${fromHere(first.folder)}` }
  const where = shortPath(cwd) === '.' ? 'this folder' : shortPath(cwd)
  if (first) {
    throw new UserError(
      `There are several apps in ${where}: ${members.map(each => fromHere(each.folder)).join(', ')}.`,
      {
        remedy: `Run the command in the folder of the one you mean, such as ${shortPath(first.folder)}.`,
      },
    )
  }
  const other = otherFrameworkIn(dependenciesOf(projectAt(root)))
  const remedy = "Name a deployment file or the app's module after the command, such as src/app.ts, or set P_CONFIG."
  throw new UserError(
    `Found no app in ${where}: no development.* or dev.* file, no entry in package.json, and no usual entry file.`,
    { remedy: other ? `${unreadFramework(other)} ${remedy}` : remedy },
  )
}

function foundIn(folder: string): FoundUri | undefined {
  return deploymentFile(folder) ?? namedEntry(folder) ?? usualEntry(folder)
}

/** Whether what looks like this folder's entry, such as `routes/index.ts`, is one of the modules of the package's app. */
function isPartOfApp(folder: string, root: string): boolean {
  const own = folder === root ? undefined : foundIn(folder)
  if (!own) return false
  const entries = [namedEntry(root), usualEntry(root)].flatMap(entry => (entry ? splitFragment(entry.uri)[0] : []))
  return entries.some(file => isFile(file) && [...importedFiles(file)].includes(own.uri))
}

function packageRoot(folder: string): string | undefined {
  if (isFile(join(folder, 'package.json'))) return folder
  return dirname(folder) === folder ? undefined : packageRoot(dirname(folder))
}

function deploymentFile(folder: string): FoundUri | undefined {
  const extensionOf = (name: string): string => extname(name).toLowerCase()
  const rank = (name: string): number => DEPLOYMENT_EXTENSIONS.indexOf(extensionOf(name)) >>> 0
  const names = namesIn(folder).sort((a, b) => rank(a) - rank(b))
  for (const stem of ['development', 'dev']) {
    const file = names
      .filter(
        name => basename(name, extname(name)).toLowerCase() === stem && !MODULE_EXTENSIONS.includes(extensionOf(name)),
      )
      .map(name => join(folder, name))
      .find(path => isFile(path) && isDeploymentFile(path))
    if (file) return { uri: file, reason: 'the usual deployment files' }
  }
  return undefined
}

function usualEntry(folder: string): FoundUri | undefined {
  const paths = USUAL_STEMS.flatMap(stem =>
    (stem.endsWith('www') ? ['', ...MODULE_EXTENSIONS] : MODULE_EXTENSIONS).map(ending => join(folder, stem + ending)),
  )
  const uri = paths.find(path => isFile(path) && !runsInBrowser(path))
  return uri ? { uri, reason: 'the usual entry files' } : undefined
}
