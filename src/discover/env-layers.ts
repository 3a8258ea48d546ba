// What fills in a module's environment, and in which order.
import { dirname, join } from 'node:path'
import { shortPath } from '../base/index.ts'
import { callsAny, dependenciesOf, importedFiles, importsOf, packageOf } from '../load/index.ts'
import type { AppSetup } from './app-setup.ts'
import { expanded, isExampleName, literalNamesIn, namesDefinedIn, valuesInEnvFile } from './env-files.ts'
import { namesIn } from './missing-file.ts'

export interface EnvLayer {
  values: Map<string, string>
  /** What the app reads from env files by itself wins over it. */
  yieldsToApp: boolean
}

const ENV_LIBRARY =
  /(?:^|[/@-])(?:dotenvx?|env-schema|env-flow|custom-env|envy|localenv)(?:$|[/-])|^@(?:nestjs\/config|fastify\/env|next\/env)$/
/** An app may choose its env file by one of these. */
const STAGE = /(?:^|_)(?:ENV|ENVIRONMENT|STAGE)$/

function readsEnvFiles(module: string, { preloads }: AppSetup): boolean {
  if (preloads.some(name => ENV_LIBRARY.test(name))) return true
  for (const file of importedFiles(module))
    if (
      importsOf(file).some(name => !name.startsWith('.') && ENV_LIBRARY.test(name)) ||
      callsAny(file, ['loadEnvFile'])
    )
      return true
  return false
}

/** The script's files as its tools read them, and what of that could not be done. */
function scriptFiles({ envFiles, variables }: AppSetup): { values: Map<string, string>; skipped: string[] } {
  const written = new Map<string, string>()
  const toExpand = new Set<string>()
  const skipped: string[] = []
  for (const { file, expands, overrides } of envFiles) {
    const literal = expands === 'unquoted' ? literalNamesIn(file) : []
    for (const [name, value] of valuesInEnvFile(file)) {
      if (written.has(name)) continue
      const isComputed =
        value.startsWith('encrypted:') || (expands === 'unquoted' && /\$\(/.test(value) && !literal.includes(name))
      const isBeaten = overrides && (process.env[name] ?? value) !== value
      if (isComputed || isBeaten) skipped.push(`${name} of ${shortPath(file)}`)
      if (!isComputed) written.set(name, value)
      if (expands && !literal.includes(name)) toExpand.add(name)
    }
  }
  return { values: expanded(written, name => toExpand.has(name), variables), skipped }
}

/** The other env files that an app might read, such as `.env.local`. */
function filesBeside(dotenv: string): string[] {
  const names = namesIn(dirname(dotenv)).filter(name => /^\.env\.|.\.env$/.test(name) && !isExampleName(name))
  return names.map(name => join(dirname(dotenv), name))
}

interface Sources {
  module: string
  setup: AppSetup
  /** The `.env` beside the module's `package.json`. */
  dotenv: string
  exampleEnv: string | undefined
  isServing: boolean
}

/** Strongest first. */
export function envLayers({ module, setup, dotenv, exampleEnv, isServing }: Sources): {
  layers: EnvLayer[]
  skipped: string[]
} {
  const { values: ofScript, skipped } = scriptFiles(setup)
  const variables = new Map(Object.entries(setup.variables))
  const isRead = setup.envFiles.some(({ file }) => file === dotenv)
  const plain = isRead ? new Map<string, string>() : valuesInEnvFile(dotenv)
  let known: boolean | undefined
  const hasOwnLoader = (): boolean => (known ??= readsEnvFiles(module, setup))

  // Under the script, its variables are set before any file is read. A server keeps to its own files all the same.
  const overridden = new Set(
    setup.envFiles.flatMap(({ file, overrides }) => (overrides ? [...valuesInEnvFile(file).keys()] : [])),
  )
  const winning = [...variables].filter(
    ([name, value]) =>
      !isServing &&
      !overridden.has(name) &&
      ((plain.get(name) ?? value) === value || setup.envFiles.length > 0 || hasOwnLoader()),
  )
  // An app may pick its file by a variable, and a library may note the environment before it reads anything.
  const others = plain.size > 0 ? filesBeside(dotenv) : []
  const usesLibrary = Object.keys(dependenciesOf(packageOf(dotenv) ?? { root: '', manifest: {} })).some(name =>
    ENV_LIBRARY.test(name),
  )
  const contested = new Set(usesLibrary ? others.flatMap(file => namesDefinedIn(file)) : [])
  for (const name of others.length > 0 ? plain.keys() : []) {
    const isAppsChoice = (STAGE.test(name) || contested.has(name)) && !variables.has(name) && !(name in process.env)
    if (isAppsChoice && hasOwnLoader()) plain.delete(name)
  }

  const layers = [
    { values: new Map(winning), yieldsToApp: false },
    { values: ofScript, yieldsToApp: false },
    { values: plain, yieldsToApp: true },
    { values: variables, yieldsToApp: false },
    ...(exampleEnv ? [{ values: expanded(valuesInEnvFile(exampleEnv)), yieldsToApp: true }] : []),
  ]
  return { layers, skipped }
}
