// Turns whatever went wrong while the user's code ran into one message with a place, a cause and a remedy.
import { existsSync, readdirSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { basename, dirname, join, resolve } from 'node:path'
import {
  LoadError,
  UserError,
  isUserError,
  isUsersFile,
  messageOf,
  originalSite,
  pathOf,
  printable,
  shortPath,
} from '../../base/index.ts'
import type { Place } from '../../base/index.ts'
import { loadCompiler } from '../compile/compile.ts'
import { isCompiled } from '../compile/compiled-files.ts'
import { isFile, isInstalled, upwards } from '../../base/files/files.ts'
import { dependenciesOf, installedPackage, packageNameOf, packageOf } from '../resolve/packages.ts'
import { loadedFiles } from '../hooks/loaded-files.ts'
import { isPath } from '../resolve/resolve.ts'
import { readSource } from '../../base/files/text-file.ts'
import { tsconfigOf } from '../compile/tsconfig.ts'

type Thrown = Error &
  Partial<Pick<UserError, 'problem' | 'place' | 'remedy'>> & {
    specifier?: string
    importer?: string
    code?: string
    path?: string
  }

const GENERATE_PRISMA = 'Run: npx prisma generate'
const EXAMPLE_MARK = /[._-](?:example|sample|template|dist|default)\b/
const OTHER_RUNTIME = 'The app runs on Node here. Name a file that builds it without what only another runtime has.'

/** `doing` says what was under way, as in `The factory "main" failed`. */
export function asLoadError(thrown: unknown, fallback: Place | null, doing = 'Loading the app failed'): UserError {
  if (isUserError(thrown)) return thrown
  if (!(thrown instanceof Error)) {
    return new LoadError(`${doing}: it threw ${messageOf(thrown)}`, {
      place: fallback,
      remedy: 'Throw an Error to see where.',
    })
  }
  const error: Thrown = thrown
  // One of ours that lost its mark on the way from another thread.
  if (error.problem) return new LoadError(error.problem, { place: error.place, remedy: error.remedy })
  if (error.specifier && error.importer) return missingModule(error.specifier, error.importer, error)
  const [, module, name] =
    /^The requested module '(.+)' does not provide an export named '(.+)'/.exec(error.message) ?? []
  if (module && name) {
    if (isBuiltin(module)) return missingBuiltIn(module, name, error)
    const place = error.importer
      ? { file: error.importer, line: lineWith(error.importer, [name]) }
      : (placeOfError(error) ?? fallback)
    const remedy = 'Check the name. If it is a type, use `import type` or `export type`.'
    return new LoadError(`${shortPath(pathOf(module))} has no export named "${name}".`, { place, remedy, cause: error })
  }
  const place = placeOfError(error) ?? (error instanceof SyntaxError ? unparsableFile() : null) ?? fallback
  // A logger may have put the whole stack in place of the message.
  const message = messageOf(error).replace(/\n +at .*/g, '')
  const kind = error.name === 'Error' || message.startsWith(error.name) ? '' : `${error.name}: `
  return new LoadError(`${doing}: ${kind}${message}`, { place, remedy: remedyFor(error), cause: error })
}

/** The importer is often a package. Where Node does not say which file it is, none is blamed. */
function missingBuiltIn(module: string, name: string, cause: Thrown): LoadError {
  const file = cause.importer ?? headingOf(cause)?.file
  const place = file ? { file, line: lineWith(file, [name]) } : null
  const newer = `The code that imports it needs a newer Node than ${process.version}, which runs it here.`
  const remedy = isUsersFile(file) ? `${newer} Or the name is misspelt, or is a type and needs \`import type\`.` : newer
  return new LoadError(`${module} has no export named "${name}".`, { place, remedy, cause })
}

function remedyFor(error: Thrown): string {
  if (error.code === 'ERR_REQUIRE_ASYNC_MODULE' || /await is only valid/.test(error.message)) {
    return 'Top-level await needs ES modules: set "type": "module" in package.json.'
  }
  if (error.code === 'ERR_UNSUPPORTED_ESM_URL_SCHEME' || /^(?:Bun|Deno) is not defined/.test(error.message))
    return OTHER_RUNTIME
  if (/ECONNREFUSED|ENOTFOUND|ETIMEDOUT/.test(`${error.code} ${error.message}`)) {
    return "Loading runs the app's start-up code: start the service that it connects to, or point it at another."
  }
  if (/did not initialize yet|prisma generate/.test(error.message)) return GENERATE_PRISMA
  if (error.code === 'ERR_DLOPEN_FAILED' || /locate the bindings file|native (?:build|binding)/i.test(error.message)) {
    const owner = /node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)[\\/]\S*\.node\b/.exec(error.message)?.[1]
    return `A native package has not been built for this Node. Run: npm rebuild${owner ? ` ${owner}` : ''}`
  }
  if (/^(?:FST_ERR_PLUGIN_TIMEOUT|AVV_ERR_(?:PLUGIN_EXEC|READY)_TIMEOUT|FST_ERR_HOOK_TIMEOUT)$/.test(error.code ?? ''))
    return "It took longer than Fastify's pluginTimeout. Raise that option, or look for a callback that is never called."
  const example = error.code === 'ENOENT' && error.path ? exampleOf(error.path) : undefined
  if (example) return `Copy ${shortPath(example)} to ${shortPath(error.path!)}, and fill it in.`
  return 'Correct the code there, or the settings that it reads. --debug shows the whole stack.'
}

function missingModule(specifier: string, importer: string, cause: Error): LoadError {
  const place = {
    file: importer,
    line: lineWith(
      importer,
      [...`'"\``].map(quote => quote + specifier + quote),
    ),
  }
  const error = (problem: string, remedy: string): LoadError => new LoadError(problem, { place, remedy, cause })
  if (specifier.endsWith('.node') && isInstalled(importer)) {
    const owner = packageOf(importer)?.manifest.name ?? ''
    return error(`The native part of the package "${owner}" has not been built.`, `Run: npm rebuild ${owner}`)
  }
  const isPrismas = /^\.prisma|generated|prisma\/client/.test(specifier) && installedPackage('@prisma/client', importer)
  if (isPrismas) return error('The Prisma client has not been generated.', GENERATE_PRISMA)
  const paths = isPath(specifier) ? [resolve(dirname(importer), specifier)] : tsconfigOf(importer).aliases(specifier)
  const example = paths.flatMap(path => exampleOf(path) ?? exampleOf(join(path, 'index')) ?? [])[0]
  if (example) {
    const copy = join(dirname(example), basename(example).replace(EXAMPLE_MARK, ''))
    return error(
      `There is no file for the import "${specifier}".`,
      `Copy ${shortPath(example)} to ${shortPath(copy)}, and fill it in.`,
    )
  }
  if (isPath(specifier) || specifier.startsWith('file:'))
    return error(`There is no file for the import "${specifier}".`, 'Check its path.')
  if (/^(?:#|~|@\/)/.test(specifier) || isAlias(specifier, importer)) {
    return error(
      `The alias "${specifier}" leads to no file.`,
      'Check "paths" in tsconfig.json, or "imports" in package.json.',
    )
  }
  if (/^(?:bun$|(?:bun|cloudflare|npm|jsr):)/.test(specifier))
    return error(`"${specifier}" is a module of another runtime than Node.`, OTHER_RUNTIME)
  const name = packageNameOf(specifier)
  if (installedPackage(name, importer)) {
    return error(
      `The package "${name}" has no module "${specifier}".`,
      'Check the path, and that the package has been built.',
    )
  }
  const project = packageOf(importer)
  const isListed = isInstalled(importer) || (project && name in dependenciesOf(project))
  if (isListed && !process.versions.pnp && fileAbove(importer, ['.pnp.cjs', '.pnp.js'])) {
    return error(
      `The package "${name}" is installed by Yarn's Plug'n'Play, which this Node was not started with.`,
      'Add pyramidion to the project (yarn add --dev pyramidion), and run the command as: yarn p',
    )
  }
  return error(
    `The package "${name}" is imported here but not installed.`,
    `Install it: ${installCommand(importer, isListed ? undefined : name)}`,
  )
}

const fileAbove = (file: string, names: string[]): string | undefined =>
  [...upwards(dirname(file))].flatMap(folder => names.filter(name => isFile(join(folder, name))))[0]

const MANAGERS: Record<string, string> = {
  'package-lock.json': 'npm',
  'pnpm-lock.yaml': 'pnpm',
  'yarn.lock': 'yarn',
  'bun.lock': 'bun',
  'bun.lockb': 'bun',
}

/** With the package manager whose lockfile the project has. Without a `name` it installs all that is listed. */
function installCommand(importer: string, name: string | undefined): string {
  const manager = MANAGERS[fileAbove(importer, Object.keys(MANAGERS)) ?? ''] ?? 'npm'
  return name ? `${manager} ${manager === 'npm' ? 'install' : 'add'} ${name}` : `${manager} install`
}

/** Such as `config.ts.example` or `config.sample.json`, for a `config` that is not there. */
function exampleOf(path: string): string | undefined {
  const stemOf = (name: string): string => name.replace(/\.(?:[cm]?[jt]s|json|ya?ml)$/, '')
  const names = existsSync(dirname(path)) && !isFile(dirname(path)) ? readdirSync(dirname(path)) : []
  const found = names.find(
    name => EXAMPLE_MARK.test(name) && stemOf(name.replace(EXAMPLE_MARK, '')) === stemOf(basename(path)),
  )
  return found && join(dirname(path), found)
}

/** `baseUrl` or a `*` path makes any name a possible alias, so the folder that it leads to has to exist. */
function isAlias(specifier: string, importer: string): boolean {
  const targets = specifier.includes('/') && !isInstalled(importer) ? tsconfigOf(importer).aliases(specifier) : []
  return targets.some(path => !isInstalled(path) && existsSync(dirname(path)))
}

function lineWith(file: string, texts: string[]): number | undefined {
  if (!isFile(file)) return undefined
  const index = readSource(file)
    .split('\n')
    .findIndex(line => texts.some(text => line.includes(text)))
  return index < 0 ? undefined : index + 1
}

/** Node does not say which ES module it could not parse; the compiler does. */
function unparsableFile(): Place | null {
  for (const file of loadedFiles().toReversed()) {
    if (!/\.m?js$/.test(file) || isInstalled(file) || !isFile(file)) continue
    try {
      loadCompiler().compileSource(readSource(file), file, 'module', {})
    } catch (error) {
      if (isUserError(error)) return error.place
    }
  }
  return null
}

/** Node puts the place of a syntax or linking error above the stack, unmapped. At a file's end it has no `^` to show. */
function headingOf(error: Error): { file: string; line: number; column: number } | undefined {
  const [, file, line, indent = ''] = /^(.+):(\d+)\n.*\r?\n([ \t]*)[\^\n]/.exec(String(error.stack)) ?? []
  return file && isFile(pathOf(file))
    ? { file: pathOf(file), line: Number(line), column: indent.length + 1 }
    : undefined
}

/** The innermost place in the user's own files that an error passed through. */
export function placeOfError(error: unknown): Place | null {
  if (isUserError(error)) return error.place
  if (!(error instanceof Error)) return null
  const heading = headingOf(error)
  if (heading && isUsersFile(heading.file)) {
    const { file, line, column } = heading
    return isCompiled(file) ? originalSite(file, line, column) : { file, line }
  }
  return usersFrames(error)[0] ?? placeOfError(error.cause === error ? undefined : error.cause)
}

export function usersFrames(error: Error): (Place & { text: string })[] {
  return [...String(error.stack).matchAll(/^\s+at ((?:async )?(?:.*? \()?(.+?):(\d+):(\d+)\)?)$/gm)]
    .filter(([, , file]) => isUsersFile(file) && isFile(pathOf(file)))
    .map(([, text, file, line, column]) => ({
      text: text!,
      file: pathOf(file!),
      line: Number(line),
      column: Number(column),
    }))
}

/** The lines around a place, numbered, with the faulty one marked. Empty when they cannot be read. */
export function sourceExcerpt({ file, line, column }: Place): string {
  if (line === undefined || !isFile(file)) return ''
  const lines = readSource(file).trimEnd().split(/\r?\n/)
  const width = String(line + 1).length
  const rows: string[] = []
  for (let number = Math.max(1, line - 1); number <= Math.min(lines.length, line + 1); number++) {
    const text = printable(lines[number - 1]!.replaceAll('\t', ' ').slice(0, 200))
    rows.push(`${number === line ? '>' : ' '} ${String(number).padStart(width)} | ${text}`.trimEnd())
    if (number === line && column && column <= 200) rows.push(`  ${' '.repeat(width)} | ${' '.repeat(column - 1)}^`)
  }
  return rows.join('\n')
}
