import { basename, dirname, extname, join, relative, resolve, sep } from 'node:path'
import { UserError, shortPath } from '../errors/index.ts'
import { isFile, readSource, splitFragment } from '../load/index.ts'
import { MODULE_EXTENSIONS, sourceModule } from './entry-files.ts'
import { DEPLOYMENT_EXTENSIONS, hasParser } from './formats/index.ts'
import { namesIn } from './missing-file.ts'
import { entriesOfScript, readLooseJson, type Project } from './start-script.ts'

export interface FoundUri {
  /** Relative to the folder that was searched. */
  uri: string
  /** Where it was found, to follow "from": `the start script in package.json`. */
  reason: string
}

const ENV_FILE = /(?:--env-file(?:-if-exists)?[= ]|\bdotenv -e |\benv-cmd -f )["']?([^\s"']+)/g
const SCRIPTS = ['start', 'dev', 'start:dev', 'serve', 'develop']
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
  'server/index',
  'app/index',
]

/** Finds what to load when a command is given no config URI: in this folder, then at the package's root. */
export function findConfigUri(cwd: string, { environment = true } = {}): FoundUri {
  if (environment && process.env.P_CONFIG) return { uri: process.env.P_CONFIG, reason: 'P_CONFIG' }
  const root = packageRoot(cwd)
  for (const folder of new Set([cwd, root ?? cwd])) {
    const found = deploymentFile(folder) ?? namedEntry(folder) ?? usualEntry(folder)
    if (found) return { uri: relative(cwd, found.uri).replaceAll(sep, '/'), reason: found.reason }
  }
  const where = shortPath(cwd) === '.' ? 'this folder' : shortPath(cwd)
  throw new UserError(
    `Found no app in ${where}: no development.* or dev.* file, no entry in package.json, and no usual entry file.`,
    { remedy: "Name a deployment file or the app's module after the command, such as src/app.ts, or set P_CONFIG." },
  )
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
      .find(path => isFile(path) && hasParser(path))
    if (file) return { uri: file, reason: 'the usual deployment files' }
  }
  return undefined
}

function namedEntry(root: string): FoundUri | undefined {
  const manifest = readLooseJson(join(root, 'package.json'))
  if (!manifest) return undefined
  const project = { root, manifest }
  for (const name of SCRIPTS) {
    const uri = firstEntry(entriesOfScript(manifest.scripts?.[name], project), project)
    if (uri) return { uri, reason: `the ${name} script in package.json` }
  }
  const uri = typeof manifest.main === 'string' ? firstEntry([manifest.main], project) : undefined
  return uri ? { uri, reason: '"main" in package.json' } : undefined
}

function firstEntry(candidates: string[], { root, manifest }: Project): string | undefined {
  if (candidates.length === 0) return undefined
  const { rootDir, outDir } = readLooseJson(join(root, 'tsconfig.json'))?.compilerOptions ?? {}
  const folder = (written: unknown): string | undefined =>
    typeof written === 'string' ? resolve(root, written) : undefined
  const layout = { root, rootDir: folder(rootDir), outDir: folder(outDir) }
  for (const candidate of candidates) {
    const [written, name] = splitFragment(candidate.replaceAll('\\', '/'))
    const path = resolve(root, written)
    // Another tool's script, or a list of processes: neither is the app.
    if (/node_modules|(ecosystem|pm2)[^/]*$|\.json$/.test(written)) continue
    const named = path === root ? resolve(root, typeof manifest.main === 'string' ? manifest.main : 'index') : path
    const file = sourceModule(named, layout)
    const isLoadable = file && ['', ...MODULE_EXTENSIONS, ...DEPLOYMENT_EXTENSIONS].includes(extname(file))
    if (isLoadable && !isShellScript(file)) return name ? `${file}#${name}` : file
  }
  return undefined
}

/** The files that the script which starts this module names with `--env-file`, strongest first. Never production's. */
export function scriptEnvFiles(module: string, project: Project): string[] {
  for (const name of ['dev', ...SCRIPTS]) {
    const script = project.manifest.scripts?.[name]
    const written = Array.from(String(script).matchAll(ENV_FILE), match => match[1]!).filter(
      file => !/prod/i.test(file),
    )
    if (written.length > 0 && firstEntry(entriesOfScript(script, project), project) === module) {
      return written.reverse().map(file => resolve(project.root, file))
    }
  }
  return []
}

function isShellScript(file: string): boolean {
  return extname(file) === '' && /^#!.*\b(ba|z|da)?sh\b/.test(readSource(file))
}

function usualEntry(folder: string): FoundUri | undefined {
  const paths = USUAL_STEMS.flatMap(stem =>
    (stem === 'bin/www' ? ['', ...MODULE_EXTENSIONS] : MODULE_EXTENSIONS).map(ending => stem + ending),
  )
  const uri = paths.map(path => join(folder, path)).find(isFile)
  return uri ? { uri, reason: 'the usual entry files' } : undefined
}
