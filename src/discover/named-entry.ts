// The module that a project's package.json says it starts, and what its scripts set up for it.
import { dirname, extname, join, relative, resolve } from 'node:path'
import { isFile, readSource, splitFragment } from '../load/index.ts'
import { MODULE_EXTENSIONS, existingModule, sourceModule } from './entry-files.ts'
import { DEPLOYMENT_EXTENSIONS } from '../config/formats/index.ts'
import { launchesOf, projectAt, readLooseJson, type Launch, type Project } from './start-script.ts'

export interface FoundUri {
  /** Relative to the folder that was searched. */
  uri: string
  /** Where it was found, to follow "from": `the start script in package.json`. */
  reason: string
}

const DEVELOPMENT_SCRIPTS = ['dev', 'start:dev', 'develop', 'dev:server', 'server:dev', 'devstart']
const SCRIPTS = ['start', ...DEVELOPMENT_SCRIPTS, 'serve', 'server']
/** Preloads that the app's own code relies on. Compilers are replaced by ours, and monitoring is not wanted. */
const NEEDED_PRELOAD = /\b(?:dot)?env|alias|module-path|reflect-metadata|async-errors|polyfill|globals/i

export function namedEntry(root: string): FoundUri | undefined {
  const project = projectAt(root)
  for (const name of SCRIPTS) {
    const uri = startedBy(name, project)?.uri
    if (uri) return { uri, reason: `the ${name} script in package.json` }
  }
  const { main } = project.manifest
  const uri = typeof main === 'string' ? loadable(resolve(root, main.replaceAll('\\', '/')), project) : undefined
  return uri ? { uri, reason: '"main" in package.json' } : undefined
}

function startedBy(script: string, project: Project): (Launch & { uri: string }) | undefined {
  for (const launch of launchesOf(project.manifest.scripts?.[script], project)) {
    const uri = loadable(launch.entry, project)
    if (uri) return { ...launch, uri }
  }
  return undefined
}

/** The package that a path is in: `project`, or one in a folder beneath it. */
function ownerOf(path: string, project: Project): Project {
  for (let folder = path; folder.length > project.root.length; folder = dirname(folder)) {
    if (readLooseJson(join(folder, 'package.json'))?.scripts && !/^(?:dist|build)/.test(relative(project.root, folder)))
      return projectAt(folder)
  }
  return project
}

/** The source file behind a path that a script or `main` names, with its `#name`. */
function loadable(entry: string, project: Project): string | undefined {
  const [path, name] = isFile(entry) ? [entry] : splitFragment(entry)
  // Another tool's script, or a list of processes: neither is the app.
  if (/node_modules|(ecosystem|pm2)[^/\\]*$|\.json$/.test(relative(project.root, path))) return undefined
  const { root, manifest } = ownerOf(path, project)
  const { rootDir, outDir } = readLooseJson(join(root, 'tsconfig.json'))?.compilerOptions ?? {}
  const folder = (written: unknown): string | undefined =>
    typeof written === 'string' ? resolve(root, written) : undefined
  const named = path === root ? (folder(manifest.main) ?? join(root, 'index')) : path
  const file = sourceModule(named, { root, rootDir: folder(rootDir), outDir: folder(outDir) })
  const isLoadable = file && ['', ...MODULE_EXTENSIONS, ...DEPLOYMENT_EXTENSIONS].includes(extname(file))
  return isLoadable && !isShellScript(file) ? (name ? `${file}#${name}` : file) : undefined
}

function isShellScript(file: string): boolean {
  return extname(file) === '' && /^#!.*\b(ba|z|da)?sh\b/.test(readSource(file))
}

/**
 * What the script that starts this module sets up for it, a development script's before any other, and never
 * production's settings. With `orAnother`, a module that no script starts gets those of the entry that will import it.
 */
export function scriptSetup(
  module: string,
  project: Project,
  { orAnother }: { orAnother: boolean },
): Omit<Launch, 'entry'> {
  const launches = [...new Set([...DEVELOPMENT_SCRIPTS, ...SCRIPTS])].flatMap(name => startedBy(name, project) ?? [])
  const launch = launches.find(({ uri }) => uri === module) ?? (orAnother ? launches[0] : undefined)
  if (!launch) return { variables: {}, envFiles: [], preloads: [] }
  const isForProduction = (text: string): boolean => /prod(?!uct\b|ucts)/i.test(text)
  const envFiles = launch.envFiles.filter(file => !isForProduction(relative(project.root, file)))
  const isLive = envFiles.length < launch.envFiles.length || Object.values(launch.variables).some(isForProduction)
  // Aliases that are preloaded for a build lead into that build.
  const startsSource = existingModule(launch.entry) === launch.uri
  return {
    variables: isLive ? {} : launch.variables,
    envFiles,
    preloads: startsSource && !isLive ? launch.preloads.filter(specifier => NEEDED_PRELOAD.test(specifier)) : [],
  }
}
