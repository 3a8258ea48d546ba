// Finds the files that a package.json script may be starting. It runs nothing.
import { isAbsolute, join } from 'node:path'
import { isFile, readTextFile } from '../load/index.ts'

type Json = Record<string, any>

export interface Project {
  root: string
  manifest: Json
}

const DEEPEST_SCRIPTS = 8
const WORD = /(?:[^\s"'&|;]|"[^"]*"|'[^']*')+|&&|\|\||[&|;]/g
const words = (list: string): Set<string> => new Set(list.split(/\s+/))

const PACKAGE_MANAGERS = words('npm pnpm yarn bun')
const SCRIPT_RUNNERS = words('npm-run-all npm-run-all2 run-p run-s')
/** Programs that run a file, which is their first argument that is no flag and no subcommand. */
const RUNTIMES = words(`node nodejs nodemon tsx ts-node ts-node-esm ts-node-dev tsnd node-dev babel-node bun deno esno
  esr jiti vite-node swc-node supervisor forever pm2 pm2-runtime pm2-dev fastify tsimp p pyramidion`)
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

/** Paths relative to the project, likeliest first. Of commands in a row the last one is the server. */
export function entriesOfScript(script: unknown, project: Project, depth = 0): string[] {
  if (typeof script !== 'string' || depth > DEEPEST_SCRIPTS) return []
  let folder = '.'
  const found = commandsOf(script).map(command => {
    if (command[0] === 'cd') folder = join(folder, command[1] ?? '.')
    return entriesOfCommand(command, project, depth + 1).map(entry => (isAbsolute(entry) ? entry : join(folder, entry)))
  })
  return found.reverse().flat()
}

function entriesOfCommand(command: string[], project: Project, depth: number): string[] {
  const scripts: Json = project.manifest.scripts ?? {}
  const ofNamedScripts = (names: string[]): string[] =>
    names.flatMap(name => entriesOfScript(scripts[name], project, depth))
  // Whatever stands before the program only wraps it: `X=1`, cross-env, dotenv --, npx.
  for (const [index, word] of command.entries()) {
    const program = word.replace(/^.*[\\/]|\.(js|cmd|exe)$/g, '')
    const rest = command.slice(index + 1)
    const named = rest.find(each => !each.startsWith('-') && each !== 'run' && each !== 'run-script') ?? ''
    if (PACKAGE_MANAGERS.has(program) && Object.hasOwn(scripts, named)) return ofNamedScripts([named])
    if (program === 'node' && rest[0] === '--run') return ofNamedScripts([named])
    if (SCRIPT_RUNNERS.has(program)) return ofNamedScripts(rest.toReversed())
    if (program === 'nest' && rest.includes('start')) return nestEntries(rest, project)
    if (RUNTIMES.has(program) && !word.includes('=')) return runtimeEntries(program, rest, project, depth)
  }
  // A command inside an argument: concurrently "tsc -w" "npm:serve", tsc-watch --onSuccess "node dist".
  const inner = command
    .map(word => word.replace(/^--[\w-]+=/, '').replace(/^(npm|pnpm|yarn):/, '$1 run '))
    .filter(word => /\s/.test(word))
  if (inner.length > 0) return inner.reverse().flatMap(script => entriesOfScript(script, project, depth))
  return command[0]?.startsWith('./') && !command[0].endsWith('.sh') ? [command[0]] : []
}

function runtimeEntries(program: string, args: string[], project: Project, depth: number): string[] {
  const isNodemon = program === 'nodemon'
  const files: string[] = []
  const flags = new Map<string, string>()
  for (let index = 0; index < args.length; index++) {
    const [flag = '', attached] = args[index]!.split(/=(.*)/s)
    const takesValue =
      (FLAGS_WITH_VALUE.has(flag) && !SWITCHES[program]?.has(flag)) ||
      (flag === '--watch' && /nodemon|-dev|tsnd/.test(program))
    if (flag.startsWith('-')) flags.set(flag, attached ?? (takesValue ? (args[++index] ?? '') : ''))
    else if (attached === undefined && !SUBCOMMANDS.has(flag) && !RUNTIMES.has(flag)) files.push(flag)
  }
  if (!isNodemon) return files
  const config =
    readLooseJson(join(project.root, flags.get('--config') ?? 'nodemon.json')) ?? project.manifest.nodemonConfig ?? {}
  const exec = flags.get('--exec') ?? flags.get('-x') ?? config.exec
  const found = [
    ...entriesOfScript(exec, project, depth),
    ...files,
    ...(typeof config.script === 'string' ? [config.script] : []),
  ]
  return found.length > 0 ? found : ['.']
}

function nestEntries(args: string[], { root }: Project): string[] {
  const config = readLooseJson(join(root, 'nest-cli.json')) ?? readLooseJson(join(root, '.nestcli.json')) ?? {}
  const app = args.map(name => config.projects?.[name]).find(Boolean) ?? config
  const flag = (name: string): string | undefined => (args.includes(name) ? args[args.indexOf(name) + 1] : undefined)
  const sourceRoot = String(flag('--sourceRoot') ?? app.sourceRoot ?? 'src')
  const entry = String(flag('--entryFile') ?? app.entryFile ?? 'main')
  return [join(sourceRoot, entry), entry]
}
