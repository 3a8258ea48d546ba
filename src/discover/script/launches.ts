// Reads what a package.json script may be starting, and how. It runs nothing.
import { join, resolve } from 'node:path'
import { projectAt, readToolFile, type Project } from '../project.ts'
import { ASSIGNMENT, commandsOf, programOf, setOf, splitAtDashes, valuesOf, type Command } from './commands.ts'
import { assignmentsIn, conventionalFiles, setupBy } from './env-tools.ts'
import { launchOf, within, type EnvFile, type Launch } from './launch.ts'

const DEEPEST_SCRIPTS = 8
const PACKAGE_MANAGERS = setOf('npm pnpm yarn bun')
const SCRIPT_RUNNERS = setOf('npm-run-all npm-run-all2 run-p run-s')
/** Programs that run a file, which is their first argument that is no flag and no subcommand. */
const RUNTIMES = setOf(`node nodejs nodemon tsx ts-node ts-node-esm ts-node-dev tsnd node-dev babel-node bun deno esno
  esr jiti vite-node swc-node supervisor forever pm2 pm2-runtime pm2-dev fastify tsimp wrangler p pyramidion`)
/** Those whose own flags may follow the file too, so that only what follows `--` is the app's. */
const TAKE_ALL_FLAGS = setOf('supervisor pm2 pm2-runtime pm2-dev fastify wrangler vite-node p pyramidion')
const SUBCOMMANDS = setOf('watch start run dev serve')
const FLAGS_WITH_VALUE = setOf(`-r --require --import --loader --experimental-loader --env-file --env-file-if-exists
  --watch-path -C --conditions -w -e --ext --extensions -i --ignore --delay -d --config --signal -P --project --tsconfig
  --include --exclude -l --log-level -p --port -a --address --ignore-watch --name -n --title --presets --compiler -O
  --compiler-options --compilerOptions --env --prefix -x --exec --preload --disable-warning`)
/** Those of the above that take no value in one program. */
const SWITCHES: Record<string, Set<string>> = { fastify: setOf('-w -P -d -e'), bun: setOf('-i') }
const NODEMON_FLAG =
  /^(?:-[weixdqVLIC]|--(?:watch|ext|ignore|exec|delay|quiet|verbose|legacy-watch|no-stdin|config|signal|exitcrash|no-colou?rs))(?:=|$)/

/** Likeliest first, as far as the text tells: of commands in a row the last one is mostly the server. */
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

function launchesOfCommand(command: Command, project: Project, depth: number): Launch[] {
  for (const [index, word] of command.entries()) {
    const found = launchesOfProgram(programOf(word), command.slice(index + 1), project, depth)
    if (found) return within(setupBy(command.slice(0, index), project), found)
  }
  // A command inside an argument: concurrently "tsc -w" "npm:serve", tsc-watch --onSuccess "node dist".
  const inner = command
    .map(word => word.replace(/^--[\w-]+=/, '').replace(/^(npm|pnpm|yarn):/, '$1 run '))
    .filter(word => /\s/.test(word))
  const found = inner.reverse().flatMap(script => launchesOf(script, project, depth))
  const [file = '', ...args] = command.slice(command.findIndex(word => !ASSIGNMENT.test(word)))
  if (inner.length === 0 && file.startsWith('./') && !file.endsWith('.sh'))
    found.push({ ...launchOf(file, project), args })
  return within(setupBy(command, project), found)
}

/** `undefined` for a word that is no program we know. */
function launchesOfProgram(program: string, args: string[], project: Project, depth: number): Launch[] | undefined {
  const ofScripts = (names: string[], owner = project): Launch[] =>
    names.flatMap(name => launchesOf(owner.manifest.scripts?.[name], owner, depth))
  const [own, passedOn] = splitAtDashes(args)
  if (PACKAGE_MANAGERS.has(program)) {
    // A workspace that is named, and not given by its folder, is left to the search of workspaces.
    const [folder] = valuesOf(own, /^(?:--prefix|--cwd|--dir|-C|-w|--workspace|--filter|-F)$/)
    const owner = folder === undefined ? project : projectAt(resolve(project.root, folder))
    const name = own.find(word => !word.startsWith('-') && ![folder, 'run', 'run-script'].includes(word)) ?? ''
    const more = [...(program === 'npm' ? [] : own.slice(own.indexOf(name) + 1)), ...passedOn]
    if (Object.hasOwn(owner.manifest.scripts ?? {}, name)) return within({ args: more }, ofScripts([name], owner))
  }
  if (program === 'node' && args[0] === '--run') return within({ args: passedOn }, ofScripts(args.slice(1, 2)))
  if (SCRIPT_RUNNERS.has(program)) return ofScripts(args.toReversed())
  if (program === 'nest' && own.includes('start')) return within({ args: passedOn }, nestLaunches(own, project))
  if (program === 'nodemon') return nodemonLaunches(own, passedOn, project, depth)
  if (!RUNTIMES.has(program)) return undefined
  const found = runtimeLaunches(program, args, project)
  return program === 'wrangler' ? [...found, ...wranglerLaunches(own, project)] : found
}

function takesValue(flag = '', program: string): boolean {
  if (flag === '--watch') return /nodemon|-dev|tsnd/.test(program)
  return FLAGS_WITH_VALUE.has(flag) && !SWITCHES[program]?.has(flag)
}

/** The value of a flag that we do not know looks like a file too, so each word that may be the file gets a launch. */
function runtimeLaunches(runner: string, words: string[], project: Project): Launch[] {
  return words.flatMap((word, index) => {
    if (/^-|=/.test(word) || takesValue(words[index - 1], runner) || SUBCOMMANDS.has(word) || RUNTIMES.has(word))
      return []
    const [before, after] = [words.slice(0, index), words.slice(index + 1)]
    const [own, args] = TAKE_ALL_FLAGS.has(runner) ? splitAtDashes(after) : [[], after]
    const flags = [...before, ...own]
    const envFiles = envFilesAmong([...flags, ...args.filter(each => each.startsWith('dotenv_config_path='))], project)
    // Bun reads its files unasked.
    const implied = runner === 'bun' && envFiles.length === 0 ? conventionalFiles('nextjs', {}) : []
    envFiles.push(...implied.map(name => ({ file: join(project.root, name), expands: true })))
    return { ...launchOf(word, project), runner, flags, args, envFiles }
  })
}

function envFilesAmong(flags: string[], { root }: Project): EnvFile[] {
  return valuesOf(flags, /^(?:--env-file(?:-if-exists)?|dotenv_config_path)$/)
    .map(file => ({ file: resolve(root, file), expands: false }))
    .reverse()
}

interface NodemonConfig {
  exec: string
  execMap: Record<string, string>
  script: string
  env: Record<string, unknown>
  args: string[]
  nodeArgs: string[]
}

function nodemonLaunches(own: string[], passedOn: string[], project: Project, depth: number): Launch[] {
  const [configFile = 'nodemon.json'] = valuesOf(own, /^--config$/)
  const config: Partial<NodemonConfig> =
    readToolFile(join(project.root, configFile)) ?? project.manifest.nodemonConfig ?? {}
  const isNodemons = (word = ''): boolean => NODEMON_FLAG.test(word)
  const isValue = (index: number): boolean =>
    isNodemons(own[index - 1]) && own[index - 1] !== '-C' && takesValue(own[index - 1], 'nodemon')
  const rest = [...own.filter((word, index) => !isNodemons(word) && !isValue(index)), ...passedOn]
  const started = (words: string[]): Launch[] => {
    const isTypeScript = words.some(word => word.endsWith('.ts'))
    const usual = isTypeScript ? (config.execMap?.ts ?? 'ts-node') : (config.execMap?.js ?? 'node')
    const [exec = config.exec ?? usual] = valuesOf(own, /^(?:--exec|-x)$/)
    const commands = commandsOf(String(exec))
    const last = [...(commands.pop() ?? []), ...[config.nodeArgs ?? []].flat(), ...words]
    const found = [last, ...commands.reverse()].flatMap(command => launchesOfCommand(command, project, depth + 1))
    return found.length > 0 ? found : runtimeLaunches('', words, project)
  }
  const script = typeof config.script === 'string' ? config.script : '.'
  const found = depth > DEEPEST_SCRIPTS ? [] : started(rest)
  const variables = Object.fromEntries(Object.entries(config.env ?? {}).map(([name, value]) => [name, String(value)]))
  return within(
    { variables, args: [config.args ?? []].flat() },
    found.length > 0 || depth > DEEPEST_SCRIPTS ? found : started([...rest, script]),
  )
}

interface NestConfig {
  sourceRoot: string
  entryFile: string
  compilerOptions: { tsConfigPath?: string; builder?: string | { type?: string } }
  projects: Record<string, Partial<NestConfig>>
}

export function nestLaunches(args: string[], project: Project): Launch[] {
  const { root } = project
  const files = [...valuesOf(args, /^(?:-c|--config)$/), 'nest-cli.json', '.nestcli.json']
  const config = files.map(name => readToolFile<NestConfig>(resolve(root, name))).find(Boolean) ?? {}
  const app = args.map(name => config.projects?.[name]).find(Boolean) ?? config
  const { tsConfigPath, builder } = { ...config.compilerOptions, ...app.compilerOptions }
  const [sourceRoot = String(app.sourceRoot ?? 'src')] = valuesOf(args, /^--sourceRoot$/)
  const [entry = String(app.entryFile ?? 'main')] = valuesOf(args, /^--entryFile$/)
  const [tsconfig = String(tsConfigPath ?? 'tsconfig.build.json')] = valuesOf(args, /^(?:-p|--path)$/)
  const [built = typeof builder === 'object' ? builder?.type : builder] = valuesOf(args, /^(?:-b|--builder)$/)
  const setup = {
    runner: built === 'swc' ? 'swc' : 'tsc',
    tsconfig: resolve(root, tsconfig),
    envFiles: envFilesAmong(args, project),
  }
  return within(
    setup,
    [join(sourceRoot, entry), entry].map(file => launchOf(file, project)),
  )
}

export function wranglerLaunches(args: string[], project: Project): Launch[] {
  return [...valuesOf(args, /^(?:-c|--config)$/), 'wrangler.jsonc', 'wrangler.json', 'wrangler.toml'].flatMap(name => {
    const main = readToolFile<{ main: unknown }>(resolve(project.root, name))?.main
    return typeof main === 'string' ? { ...launchOf(join(name, '..', main), project), runner: 'wrangler' } : []
  })
}
