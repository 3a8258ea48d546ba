// What a wrangler config says of a Worker's environment. Reading it takes no wrangler.
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { parse as parseJsonc, printParseErrorCode, type ParseError } from 'jsonc-parser/lib/esm/main.js'
import { parse as parseToml, TomlError } from 'smol-toml'
import { UserError } from '../../base/index.ts'
import { isMapping } from '../../base/settings.ts'
import { isFile, packageOf, readTextFile } from '../../load/index.ts'

type Table = Record<string, unknown>

export interface WorkerConfig {
  file: string
  main: string | undefined
  /** The name of the environment in use, if it is not the top level. */
  environment: string | undefined
  /** With the secrets of `.dev.vars`. */
  variables: Table
  /** Each binding's name, with the key of the config that declares it. */
  bindings: Map<string, string>
}

/** Their items say `name` where all others say `binding`. */
const NAMED = new Set(['bindings', 'send_email', 'ratelimits'])

function invalid(file: string, line: number, cause: string): UserError {
  return new UserError(`The wrangler config cannot be read: ${cause}.`, {
    place: { file, line },
    remedy: 'Correct it.',
  })
}

function readTable(file: string): Table {
  const text = readTextFile(file)
  if (file.endsWith('.toml')) {
    try {
      return parseToml(text)
    } catch (error) {
      throw error instanceof TomlError ? invalid(file, error.line, error.message.split('\n', 1)[0]!) : error
    }
  }
  const errors: ParseError[] = []
  const table: unknown = parseJsonc(text, errors, { allowTrailingComma: true, allowEmptyContent: true })
  const [first] = errors
  if (first) throw invalid(file, text.slice(0, first.offset).split('\n').length, printParseErrorCode(first.error))
  return isMapping(table) ? table : {}
}

function environmentOf(file: string): string | undefined {
  const scripts = packageOf(file)?.manifest.scripts ?? {}
  const command = [scripts.dev, scripts.start]
    .map(script => /\bwrangler dev\b[^&|;]*/.exec(script ?? '')?.[0])
    .find(Boolean)
  return /\s(?:-e|--env)[ =]["']?([\w-]+)/.exec(command ?? '')?.[1] ?? (process.env.CLOUDFLARE_ENV || undefined)
}

function* bindingsIn(value: unknown, kind: string, key = kind): Generator<[string, string]> {
  for (const item of [value].flat().filter(isMapping)) {
    const name = item.binding ?? (NAMED.has(key) ? item.name : undefined)
    if (typeof name === 'string') yield [name, kind]
    else for (const [inner, part] of Object.entries(item)) yield* bindingsIn(part, kind, inner)
  }
}

/** As wrangler does: one `.dev.vars` file if there is one, and otherwise the `.env` files, the more particular winning. */
function secretsOf(folder: string, environment: string | undefined): Table {
  const present = (...names: (string | undefined)[]): string[] =>
    names.flatMap(name => (name ? join(folder, name) : [])).filter(isFile)
  const own = present(environment && `.dev.vars.${environment}`, '.dev.vars').slice(0, 1)
  const files =
    own.length > 0
      ? own
      : present('.env', '.env.local', environment && `.env.${environment}`, environment && `.env.${environment}.local`)
  if (files.length === 0) return {}
  const { parse } = createRequire(import.meta.url)('dotenv') as typeof import('dotenv')
  return Object.assign({}, ...files.map(file => parse(readTextFile(file))))
}

export function readWorkerConfig(file: string): WorkerConfig {
  const environment = environmentOf(file)
  const { env: environments, ...top } = readTable(file)
  const chosen = environment !== undefined && isMapping(environments) ? environments[environment] : undefined
  // An environment inherits neither variables nor bindings, but for the assets.
  const { vars, ...rest }: Table = isMapping(chosen) ? { assets: top.assets, ...chosen } : top
  return {
    file,
    main: typeof top.main === 'string' ? join(dirname(file), top.main) : undefined,
    environment,
    variables: { ...(isMapping(vars) && vars), ...secretsOf(dirname(file), environment) },
    bindings: new Map(Object.entries(rest).flatMap(([kind, value]) => [...bindingsIn(value, kind)])),
  }
}
