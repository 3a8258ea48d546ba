// Reads what a package.json script may be starting, and how. It runs nothing.
import { join, resolve } from 'node:path'
import { isFile, readTextFile } from '../load/index.ts'

type Json = Record<string, any>

export interface Project {
  root: string
  manifest: Json
}

/** One way in which a script may be starting a file. Paths are absolute. */
export interface Launch {
  /** As written, so it may lack its extension, name a folder or end in `#name`. */
  entry: string
  variables: Record<string, string>
  /** Strongest first. */
  envFiles: string[]
  /** The specifiers given to `--require` and `--import`. */
  preloads: string[]
}

type Setup = Omit<Launch, 'entry'>

const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s
const DEEPEST_SCRIPTS = 8
const WORD = /(?:[^\s"'&|;]|"[^"]*"|'[^']*')+|&&|\|\||[&|;]/g
const words = (list: string): Set<string> => new Set(list.split(/\s+/))

const PACKAGE_MANAGERS = words('npm pnpm yarn bun')
const SCRIPT_RUNNERS = words('npm-run-all npm-run-all2 run-p run-s')
/** Programs that run a file, which is their first argument that is no flag and no subcommand. */
const RUNTIMES = words(`node nodejs nodemon tsx ts-node ts-node-esm ts-node-dev tsnd node-dev babel-node bun deno esno
  esr jiti vite-node swc-node supervisor forever pm2 pm2-runtime pm2-dev fastify tsimp wrangler p pyramidion`)
const SUBCOMMANDS = words('watch start run dev serve')
const FLAGS_WITH_VALUE = words(`-r --require --import --loader --experimental-loader --env-file --env-file-if-exists
  --watch-path -C --conditions -w -e --ext --extensions -i --ignore --delay -d --config --signal -P --project --tsconfig
  --include --exclude -l --log-level -p --port -a --address --ignore-watch --name -n --title --presets --compiler -O
  --compiler-options --env --prefix -x --exec`)
/** Those of the above that take no value in one program. */
const SWITCHES: Record<string, Set<string>> = { fastify: words('-w -P -d -e'), bun: words('-i') }

/** A JSON file with comments allowed, or nothing if it is missing or broken. */
export function readLooseJson(file: string): Json | undefined {
  if (!isFile(file)) return undefined
  try {
    const bare = readTextFile(file).replace(/("(?:[^"\\\n]|\\.)*")|\/\/.*|\/\*[^]*?\*\//g, '$1')
    return JSON.parse(bare.replace(/,(\s*[}\]])/g, '$1')) ?? undefined
  } catch {
    return undefined
  }
}

function commandsOf(script: string): string[][] {
  const commands: string[][] = [[]]
  for (const word of script.match(WORD) ?? []) {
    if (/^[&|;]/.test(word)) commands.push([])
    else commands.at(-1)!.push(word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'))
  }
  return commands
}

function launch(entry: string, { root }: Project): Launch {
  return { entry: resolve(root, entry.replaceAll('\\', '/')), variables: {}, envFiles: [], preloads: [] }
}

/** `launches` as they are when started by a command that has set this up. */
function within(outer: Partial<Setup>, launches: Launch[]): Launch[] {
  return launches.map(({ entry, variables, envFiles, preloads }) => ({
    entry,
    variables: { ...outer.variables, ...variables },
    envFiles: [...(outer.envFiles ?? []), ...envFiles],
    preloads: [...(outer.preloads ?? []), ...preloads],
  }))
}

export function projectAt(root: string): Project {
  return { root, manifest: readLooseJson(join(root, 'package.json')) ?? {} }
}

/** Likeliest first. Of commands in a row the last one is the server. */
export function launchesOf(script: unknown, project: Project, depth = 0): Launch[] {
  if (typeof script !== 'string' || depth > DEEPEST_SCRIPTS) return []
  let here = project
  let exported = {}
  const found = commandsOf(script).map(command => {
    if (command[0] === 'cd') here = projectAt(resolve(here.root, command[1] ?? '.'))
    if (/^(?:export|set)$/i.test(command[0] ?? '')) exported = { ...exported, ...assignmentsIn(command) }
    return within({ variables: exported }, launchesOfCommand(command, here, depth + 1))
  })
  return found.reverse().flat()
}

function assignmentsIn(command: string[]): Record<string, string> {
  const pairs = command.map(word => ASSIGNMENT.exec(word)).filter(pair => pair !== null)
  // Only a shell could say what `$PORT` or `%PORT%` comes to.
  return Object.fromEntries(pairs.filter(([, , value]) => !/[$`]|%\w+%/.test(value!)).map(pair => pair.slice(1)))
}

/** The values of a flag, written as `--flag value` or as `--flag=value`. */
function valuesOf(args: string[], flag: RegExp): string[] {
  return args.flatMap((word, index) => {
    const [name = '', attached] = word.split(/=(.*)/s)
    return flag.test(name) ? (attached ?? args[index + 1] ?? []) : []
  })
}

/** What the words before a program, such as `X=1`, cross-env and `dotenv -e FILE --`, do for it. */
function setupBy(wrappers: string[], { root }: Project): Partial<Setup> {
  const variables = assignmentsIn(wrappers)
  const readsFiles = wrappers.some(word => /^(?:dotenvx?|env-cmd)$/.test(word))
  const files = [...(readsFiles ? valuesOf(wrappers, /^(?:-e|-f|--(?:env-)?file)$/) : []), variables.DOTENV_CONFIG_PATH]
  return { variables, envFiles: files.flatMap(file => (file ? resolve(root, file) : [])) }
}

function launchesOfCommand(command: string[], project: Project, depth: number): Launch[] {
  for (const [index, word] of command.entries()) {
    const program = word.includes('=') ? '' : word.replace(/^.*[\\/]|\.(js|cmd|exe)$/g, '')
    const found = launchesOfProgram(program, command.slice(index + 1), project, depth)
    if (found) return within(setupBy(command.slice(0, index), project), found)
  }
  // A command inside an argument: concurrently "tsc -w" "npm:serve", tsc-watch --onSuccess "node dist".
  const inner = command
    .map(word => word.replace(/^--[\w-]+=/, '').replace(/^(npm|pnpm|yarn):/, '$1 run '))
    .filter(word => /\s/.test(word))
  const found = inner.reverse().flatMap(script => launchesOf(script, project, depth))
  const [file = ''] = command.filter(word => !ASSIGNMENT.test(word))
  if (inner.length === 0 && file.startsWith('./') && !file.endsWith('.sh')) found.push(launch(file, project))
  return within(setupBy(command, project), found)
}

/** `undefined` for a word that is no program we know. */
function launchesOfProgram(program: string, args: string[], project: Project, depth: number): Launch[] | undefined {
  const ofScripts = (names: string[], owner = project): Launch[] =>
    names.flatMap(name => launchesOf(owner.manifest.scripts?.[name], owner, depth))
  if (PACKAGE_MANAGERS.has(program)) {
    // A workspace that is named, and not given by its folder, is left to the search of workspaces.
    const [folder] = valuesOf(args, /^(?:--prefix|--cwd|--dir|-C|-w|--workspace|--filter|-F)$/)
    const owner = folder === undefined ? project : projectAt(resolve(project.root, folder))
    const name = args.find(word => !word.startsWith('-') && ![folder, 'run', 'run-script'].includes(word)) ?? ''
    if (Object.hasOwn(owner.manifest.scripts ?? {}, name)) return ofScripts([name], owner)
  }
  if (program === 'node' && args[0] === '--run') return ofScripts(args.slice(1, 2))
  if (SCRIPT_RUNNERS.has(program)) return ofScripts(args.toReversed())
  if (program === 'nest' && args.includes('start')) return nestLaunches(args, project)
  if (!RUNTIMES.has(program)) return undefined

  const files = filesAmong(args, program).map(file => launch(file, project))
  const setup = { envFiles: envFilesAmong(args, project), preloads: valuesOf(args, /^(?:-r|--require|--import)$/) }
  if (program === 'nodemon') return within(setup, nodemonLaunches(args, files, project, depth))
  return within(setup, program === 'wrangler' ? [...files, ...wranglerLaunches(project)] : files)
}

function envFilesAmong(args: string[], { root }: Project): string[] {
  return valuesOf(args, /^(?:--env-file(?:-if-exists)?|dotenv_config_path)$/)
    .map(file => resolve(root, file))
    .reverse()
}

function filesAmong(args: string[], program: string): string[] {
  const takesValue = (flag = ''): boolean =>
    (FLAGS_WITH_VALUE.has(flag) && !SWITCHES[program]?.has(flag)) ||
    (flag === '--watch' && /nodemon|-dev|tsnd/.test(program))
  return args.filter(
    (word, index) =>
      !/^-|=/.test(word) && !takesValue(args[index - 1]) && !SUBCOMMANDS.has(word) && !RUNTIMES.has(word),
  )
}

function nodemonLaunches(args: string[], files: Launch[], project: Project, depth: number): Launch[] {
  const [configFile = 'nodemon.json'] = valuesOf(args, /^--config$/)
  const config = readLooseJson(join(project.root, configFile)) ?? project.manifest.nodemonConfig ?? {}
  const [exec = config.exec] = valuesOf(args, /^(?:--exec|-x)$/)
  const script = typeof config.script === 'string' ? [launch(config.script, project)] : []
  const found = [...launchesOf(exec, project, depth), ...files, ...script]
  const variables = Object.fromEntries(Object.entries(config.env ?? {}).map(([name, value]) => [name, String(value)]))
  return within({ variables }, found.length > 0 ? found : [launch('.', project)])
}

function nestLaunches(args: string[], project: Project): Launch[] {
  const { root } = project
  const config = readLooseJson(join(root, 'nest-cli.json')) ?? readLooseJson(join(root, '.nestcli.json')) ?? {}
  const app = args.map(name => config.projects?.[name]).find(Boolean) ?? config
  const [sourceRoot = String(app.sourceRoot ?? 'src')] = valuesOf(args, /^--sourceRoot$/)
  const [entry = String(app.entryFile ?? 'main')] = valuesOf(args, /^--entryFile$/)
  const found = [join(sourceRoot, entry), entry].map(file => launch(file, project))
  return within({ envFiles: envFilesAmong(args, project) }, found)
}

function wranglerLaunches(project: Project): Launch[] {
  return ['wrangler.jsonc', 'wrangler.json', 'wrangler.toml']
    .map(name => join(project.root, name))
    .filter(isFile)
    .flatMap(file => /^\s*"?main"?\s*[=:]\s*["']([^"']+)/m.exec(readTextFile(file))?.[1] ?? [])
    .map(main => launch(main, project))
}
