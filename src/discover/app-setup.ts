// What a module is given of the script that starts it.
import { basename, relative, resolve } from 'node:path'
import { layoutOf, type Toolchain } from '../load/index.ts'
import { existingModule, sourceModule } from './entry-files.ts'
import { DEVELOPMENT_SCRIPTS, SCRIPTS, layoutFor, ownerOf, startedBy, type Started } from './named-entry.ts'
import type { Project } from './project.ts'
import { COMPUTED } from './script/commands.ts'
import { launchOf, type EnvFile } from './script/launch.ts'
import { nodeOptionsOf, type NodeOptions } from './script/node-options.ts'
import { buildToolchains, runnerToolchain } from './script/toolchain.ts'

export interface AppSetup {
  /** The name of the script, if there is one. */
  script?: string
  toolchain: Toolchain
  variables: Record<string, string>
  envFiles: EnvFile[]
  preloads: string[]
  args: string[]
  /** What the script has and the app does not get, as a message would name it. */
  skipped: string[]
}

/** These are for Node and for tools, or only switch chatter on. */
const NOT_FOR_THE_APP = /^(?:DEBUG|NODE_OPTIONS|TS_NODE_\w+)$/
/** Aliases that are preloaded for a build lead into that build. */
const ALIASES = /alias|module-path/i

const isForProduction = (text: string): boolean => /prod(?!uct\b|ucts|uce)/i.test(text)
const isKnown = (text: string): boolean => !text.includes(COMPUTED)

function toolchainOf({ launch, uri, script }: Started, options: NodeOptions, project: Project): Toolchain {
  const own = runnerToolchain(launch, options)
  const isBuilt = launch.entry !== uri && (launch.entry.endsWith('.js') || existingModule(launch.entry) !== uri)
  if (own.compiler || !isBuilt) return own
  const owner = ownerOf(launch.entry, project)
  const { outDir } = layoutFor(launch.entry, owner, script)
  const builds = buildToolchains(owner, script)
  return builds.find(({ tsconfig }) => layoutOf(owner.root, tsconfig).outDir === outDir) ?? own
}

/** The first script that starts this module, or else the first that starts any. */
function scriptFor(module: string, project: Project): Started | undefined {
  let first: Started | undefined
  for (const name of new Set([...DEVELOPMENT_SCRIPTS, ...SCRIPTS])) {
    const started = startedBy(name, project)
    if (started?.uri === module) return started
    first ??= started
  }
  return first
}

/**
 * A development script counts before any other, and production's settings never do. With `orAnother`, a module that no
 * script starts gets those of the entry that will import it; it is compiled as that entry is in any case.
 */
export function appSetup(module: string, project: Project, { orAnother }: { orAnother: boolean }): AppSetup {
  const started = scriptFor(module, project)
  const nothing = { variables: {}, envFiles: [], preloads: [], args: [], skipped: [] }
  if (!started) {
    const launch = launchOf(module, project)
    return { ...nothing, toolchain: runnerToolchain(launch, nodeOptionsOf(launch)) }
  }
  const { launch, script, uri } = started
  const options = nodeOptionsOf(launch)
  const toolchain = {
    ...toolchainOf(started, options, project),
    conditions: options.conditions.filter(each => !isForProduction(each)),
  }
  if (uri !== module && !orAnother) return { ...nothing, toolchain }

  const envFiles = launch.envFiles.filter(({ file }) => !isForProduction(relative(project.root, file)))
  const variables = Object.entries(launch.variables).filter(([name]) => !NOT_FOR_THE_APP.test(name))
  const settings = [...variables.map(([, value]) => value), ...launch.args]
  if (envFiles.length < launch.envFiles.length || settings.some(isForProduction))
    return { ...nothing, script, toolchain, envFiles, skipped: ["its settings, which are production's"] }

  const startsSource = existingModule(launch.entry) === uri
  const preloads = options.preloads
    .filter(({ role, specifier }) => role === 'app' && (startsSource || !ALIASES.test(specifier)))
    .map(({ specifier }) => {
      const path = specifier.startsWith('.') ? resolve(launch.folder, specifier) : undefined
      return path ? (sourceModule(path, layoutFor(path, project, script)) ?? path) : specifier
    })
  const hasKnownArgs = launch.args.every(isKnown)
  const skipped = [
    ...launch.unread,
    ...variables.filter(([, value]) => !isKnown(value)).map(([name]) => `the value of ${name}`),
    ...(hasKnownArgs ? [] : ["the app's arguments, which a shell computes"]),
    ...envFiles.filter(({ file }) => !isKnown(file)).map(({ file }) => basename(file).replaceAll(COMPUTED, '*')),
    ...options.preloads.flatMap(({ role, specifier }) =>
      role === 'monitoring' ? `the monitoring agent ${specifier}` : role === 'loader' ? `the loader ${specifier}` : [],
    ),
    ...options.others.map(flag => `${flag} (set it in NODE_OPTIONS)`),
  ]
  return {
    script,
    toolchain,
    variables: Object.fromEntries(variables.filter(([, value]) => isKnown(value))),
    envFiles: envFiles.filter(({ file }) => isKnown(file)),
    preloads,
    args: hasKnownArgs ? launch.args : [],
    skipped,
  }
}
