// What a launch asks of Node itself, by flags or through NODE_OPTIONS.
import { resolve } from 'node:path'
import { importsOf } from '../../load/index.ts'
import { existingModule } from '../entry-files.ts'
import { commandsOf, valuesOf } from './commands.ts'
import type { Launch } from './launch.ts'

/** What our own loader stands in for. */
const COMPILER =
  /^(?:tsx|ts-node(?:-maintained)?|@swc(?:-node)?\/register|esbuild-(?:register|runner)|@esbuild-kit\/[\w-]+|@oxc-node\/core|@babel\/register|babel-register|sucrase|jiti|tsimp|esm|amaro|tsconfig-paths|source-map-support|pyramidion)(?:\/|$)/
const MONITORING =
  /(?:^|[^a-z])(?:instrument|trac(?:e|ing)|otel|telemetry|opentelemetry|sentry|newrelic|datadog|apm|appinsights|applicationinsights|appsignal|instana|dynatrace|monitor|profil|splunk|honeycomb|bugsnag|pyroscope)/i
/** Those that we act on, and those that change nothing that an app could tell. */
const UNDERSTOOD =
  /^--(?:require|import|conditions|env-file|(?:experimental-)?loader|watch|inspect|debug|trace-|(?:no-)?(?:warnings|deprecation)|disable-warning|enable-source-maps|max[-_](?:old|semi)[-_]space|optimize[-_]|gc[-_]|stack-trace-limit|title|harmony|abort-on|use[-_]strict|(?:no-)?experimental-(?:strip-types|transform-types|(?:json-)?modules|detect-module|require-module|top-level-await|specifier-resolution)|es-module-specifier)/

export interface Preload {
  specifier: string
  role: 'compiler' | 'monitoring' | 'loader' | 'app'
  /** For a compiler: the package, also where a file of the project's registers it. */
  compiler?: string | undefined
}

export interface NodeOptions {
  conditions: string[]
  preloads: Preload[]
  /** The flags that only a fresh Node could be given. */
  others: string[]
}

function preloadOf(specifier: string, { folder }: Launch, otherwise: Preload['role']): Preload {
  const file = specifier.startsWith('.') ? existingModule(resolve(folder, specifier)) : undefined
  const inline = specifier.startsWith('data:') ? specifier.split(/["']/) : []
  const named = [specifier, ...inline, ...(file ? importsOf(file) : [])]
  const compiler = named.find(each => COMPILER.test(each))
  if (compiler) return { specifier, role: 'compiler', compiler }
  const isAgent = named.some((each, index) => MONITORING.test(each) && (index === 0 || !each.startsWith('.')))
  return { specifier, role: isAgent ? 'monitoring' : inline.length > 0 ? 'loader' : otherwise }
}

export function nodeOptionsOf(launch: Launch): NodeOptions {
  const { runner = '', variables } = launch
  const inherited = commandsOf(variables.NODE_OPTIONS ?? '').flat()
  const given = valuesOf(launch.flags, /^--node-args$/).flatMap(text => commandsOf(text).flat())
  const flags = [...inherited, ...given, ...launch.flags]
  const preloads = (flag: RegExp, role: Preload['role']): Preload[] =>
    valuesOf(flags, flag).map(each => preloadOf(each, launch, role))
  const ours = `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`
  const isNodes = (flag: string): boolean =>
    runner === 'node' ||
    inherited.includes(flag) ||
    (/node|tsx|tsnd/.test(runner) && process.allowedNodeEnvironmentFlags.has(flag))
  return {
    conditions: valuesOf(flags, /^ts-?n/.test(runner) ? /^--conditions$/ : /^(?:-C|--conditions)$/),
    preloads: [
      ...preloads(/^(?:-r|--require)$/, 'app'),
      ...preloads(/^--(?:import|preload)$/, 'app'),
      ...preloads(/^--(?:experimental-)?loader$/, 'loader'),
    ],
    others: flags.filter(flag => /^--\w/.test(flag) && !UNDERSTOOD.test(flag) && !ours.includes(flag) && isNodes(flag)),
  }
}
