// Which compiler a launch's TypeScript goes through, and with which settings.
import { join, resolve } from 'node:path'
import { isFile, type Compiler, type Toolchain } from '../../load/index.ts'
import { readToolFile, type Project } from '../project.ts'
import { commandsOf, programOf, valuesOf } from './commands.ts'
import type { Launch } from './launch.ts'
import { nestLaunches } from './launches.ts'
import type { NodeOptions } from './node-options.ts'

const COMPILERS: [RegExp, Compiler][] = [
  [/^(?:tsx|esno|esr|esbuild|@esbuild-kit|wrangler)/, 'esbuild'],
  [/^@?swc/, 'swc'],
  [/^(?:ts-node|tsnd|tsimp|tsc$)/, 'tsc'],
]

interface TsNodeSettings extends Pick<Toolchain, 'compilerOptions'> {
  transpileOnly?: boolean
  swc?: boolean
}

const existing = (folder: string, name: string | undefined): string | undefined =>
  name === undefined ? undefined : [resolve(folder, name), resolve(folder, name, 'tsconfig.json')].find(isFile)

/** How the scripts that compile a project do so: the one that starts it, and those with the usual names. */
export function buildToolchains(project: Project, script: string): Toolchain[] {
  const { scripts = {} } = project.manifest
  const names = [script, `pre${script}`, ...Object.keys(scripts).filter(name => /^(?:build|compile|tsc)/.test(name))]
  return names
    .flatMap(name => (typeof scripts[name] === 'string' ? commandsOf(scripts[name]) : []))
    .flatMap(command => [command, ...command.filter(word => /\s/.test(word)).flatMap(commandsOf)])
    .flatMap((command): Toolchain[] => {
      const programs = command.map(programOf)
      if (programs.includes('nest') && command.includes('build')) {
        const { runner, tsconfig } = nestLaunches(command, project)[0]!
        return [{ compiler: runner as Compiler, tsconfig: existing(project.root, tsconfig) }]
      }
      if (programs.includes('swc')) return [{ compiler: 'swc' }]
      if (!programs.some(name => /^(?:tsc|tsgo|tsc-watch)$/.test(name)) || command.includes('--noEmit')) return []
      return [
        { compiler: 'tsc', tsconfig: existing(project.root, valuesOf(command, /^(?:-p|--project|-b|--build)$/)[0]) },
      ]
    })
}

/** For a launch that runs source as it is. */
export function runnerToolchain(launch: Launch, { preloads }: NodeOptions): Toolchain {
  const { runner = '', flags, folder, entry } = launch
  const variables = { ...process.env, ...launch.variables }
  const tools = [runner, ...preloads.flatMap(each => each.compiler ?? [])]
  const [tool = '', compiler] = tools.flatMap(each =>
    COMPILERS.flatMap(([name, kind]) => (name.test(each) ? [each, kind] : [])),
  ) as [string?, Compiler?]
  const isTsNode = /^ts-?n/.test(tool)
  const [named] = valuesOf(flags, isTsNode ? /^(?:-P|--project)$/ : /^--tsconfig$/)
  const { TS_NODE_PROJECT, TSX_TSCONFIG_PATH, SWC_NODE_PROJECT } = variables
  const tsconfig = existing(
    folder,
    named ?? launch.tsconfig ?? TSX_TSCONFIG_PATH ?? TS_NODE_PROJECT ?? SWC_NODE_PROJECT,
  )
  if (!isTsNode) {
    const mayCompile = preloads.some(
      ({ role, specifier }) => role === 'compiler' || /regist|loader|hooks/.test(role + specifier),
    )
    const isStripped = /^node(?:js)?$/.test(runner) && /\.[cm]?ts$/.test(entry) && !mayCompile
    return { compiler: isStripped ? 'node' : compiler, tsconfig }
  }
  const file = tsconfig ?? join(folder, 'tsconfig.json')
  const own = readToolFile<{ 'ts-node': TsNodeSettings }>(file)?.['ts-node'] ?? {}
  const isPerFile =
    own.transpileOnly ||
    variables.TS_NODE_TRANSPILE_ONLY ||
    [tool, ...flags].some(word => /^-T$|transpile-?only$/i.test(word))
  const [written = variables.TS_NODE_COMPILER_OPTIONS] = valuesOf(flags, /^(?:-O|--compiler-?[oO]ptions)$/)
  const compilerOptions = { ...own.compilerOptions, ...jsonIn(written) }
  return {
    compiler: own.swc || flags.includes('--swc') ? 'swc' : isPerFile ? 'tsc-per-file' : 'tsc',
    tsconfig,
    compilerOptions: Object.keys(compilerOptions).length > 0 ? compilerOptions : undefined,
  }
}

function jsonIn(text = '{}'): object {
  try {
    return JSON.parse(text) as object
  } catch {
    return {}
  }
}
