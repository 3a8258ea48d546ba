// The module that a project's package.json says it starts.
import { basename, dirname, extname, relative, resolve } from 'node:path'
import { isFile, layoutOf, readSource, splitFragment, type Layout } from '../load/index.ts'
import { DEPLOYMENT_EXTENSIONS } from './deployment-files.ts'
import { MODULE_EXTENSIONS, sourceModule } from './entry-files.ts'
import { projectAt, type Project } from './project.ts'
import type { Launch } from './script/launch.ts'
import { launchesOf, wranglerLaunches } from './script/launches.ts'
import { buildToolchains } from './script/toolchain.ts'
import { callsListen, usesFramework } from './server-signs.ts'

export interface FoundUri {
  /** Relative to the folder that was searched. */
  uri: string
  /** Where it was found, to follow "from": `the start script in package.json`. */
  reason: string
}

export interface Started {
  script: string
  launch: Launch
  /** The source of what the launch names. */
  uri: string
}

export const DEVELOPMENT_SCRIPTS = ['dev', 'start:dev', 'develop', 'dev:server', 'server:dev', 'devstart']
export const SCRIPTS = ['start', ...DEVELOPMENT_SCRIPTS, 'serve', 'server']
const SERVER_NAME = /^(?:server|app|api|main|index|www)\b/

export function namedEntry(root: string): FoundUri | undefined {
  const project = projectAt(root)
  for (const name of SCRIPTS) {
    const uri = startedBy(name, project)?.uri
    if (uri) return { uri, reason: `the ${name} script in package.json` }
  }
  const [worker] = wranglerLaunches([], project).flatMap(({ entry }) => loadable(entry, project, 'start') ?? [])
  if (worker) return { uri: worker, reason: "wrangler's settings" }
  const { main } = project.manifest
  const uri =
    typeof main === 'string' ? loadable(resolve(root, main.replaceAll('\\', '/')), project, 'start') : undefined
  return uri ? { uri, reason: '"main" in package.json' } : undefined
}

/** Of several files that a script runs, the one that is most like a server. */
export function startedBy(script: string, project: Project): Started | undefined {
  const found = launchesOf(project.manifest.scripts?.[script], project).flatMap(launch => {
    const uri = loadable(launch.entry, project, script)
    return uri ? { script, launch, uri } : []
  })
  // What follows a file is its argument, even if that is a file too.
  const isArgument = ({ launch }: Started): boolean =>
    found.some(other => other.launch.args.some(word => resolve(launch.folder, word) === launch.entry))
  const started = found.length > 1 ? found.filter(each => !isArgument(each)) : found
  if (started.every(({ uri }) => uri === started[0]!.uri)) return started[0] ?? found[0]
  const signs = [callsListen, usesFramework, (file: string) => SERVER_NAME.test(basename(file))]
  for (const shows of signs) {
    const server = started.find(({ uri }) => shows(splitFragment(uri)[0]))
    if (server) return server
  }
  return started[0]
}

/** The package that a path is in: `project`, or one in a folder beneath it. */
export function ownerOf(path: string, project: Project): Project {
  for (let folder = path; folder.length > project.root.length; folder = dirname(folder)) {
    const owner = projectAt(folder)
    if (owner.manifest.scripts && !/^(?:dist|build)/.test(relative(project.root, folder))) return owner
  }
  return project
}

/** By the tsconfig of a script that builds into the folder that the path is in, or else by the usual one. */
export function layoutFor(path: string, project: Project, script: string): Layout {
  const named = buildToolchains(project, script).flatMap(({ tsconfig }) =>
    tsconfig ? layoutOf(project.root, tsconfig) : [],
  )
  return named.find(({ outDir }) => outDir && path.startsWith(outDir)) ?? layoutOf(project.root)
}

/** The source file behind a path that a script or `main` names, with its `#name`. */
function loadable(entry: string, project: Project, script: string): string | undefined {
  const [path, name] = isFile(entry) ? [entry] : splitFragment(entry)
  // Another tool's script, or a list of processes: neither is the app.
  if (/node_modules|(ecosystem|pm2)[^/\\]*$|\.json$/.test(relative(project.root, path))) return undefined
  const owner = ownerOf(path, project)
  const { main = 'index' } = owner.manifest
  const named = path === owner.root ? resolve(path, String(main)) : path
  const isSource = /\.[cm]?tsx?$/.test(named) && isFile(named)
  const file = isSource ? named : sourceModule(named, layoutFor(named, owner, script))
  const isLoadable = file && ['', ...MODULE_EXTENSIONS, ...DEPLOYMENT_EXTENSIONS].includes(extname(file))
  return isLoadable && !isShellScript(file) ? (name ? `${file}#${name}` : file) : undefined
}

function isShellScript(file: string): boolean {
  return extname(file) === '' && /^#!.*\b(ba|z|da)?sh\b/.test(readSource(file))
}
