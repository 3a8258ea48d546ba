// Finds, compiles and keeps the templates of one engine in one app.
import { readdirSync, statSync } from 'node:fs'
import { basename, dirname, resolve } from 'node:path'
import { didYouMean, isUserError, messageOf, shortPath, type Place } from '../../../base/index.ts'
import { readTextFile, reloadOnChange } from '../../../index.ts'
import type { CompiledTemplate, TemplateEngine } from './engine.ts'
import { TemplateError } from './template-error.ts'

export interface LibraryOptions {
  /** The path that a name stands for in the file `from`, with the app's asset overrides applied. */
  resolveAsset(name: string, from: string): string
  /** Searched when a name is not found beside the file that holds it. */
  folders: string[]
  reload: boolean
}

/** Gives the latest version of a template. */
export type TemplateHandle = () => CompiledTemplate

function statOf(file: string) {
  try {
    return statSync(file, { throwIfNoEntry: false })
  } catch {
    return undefined
  }
}

function versionOf(file: string): string {
  const stats = statOf(file)
  return `${stats?.mtimeMs} ${stats?.ctimeMs} ${stats?.size} ${stats?.ino}`
}

function namesBeside(file: string): string[] {
  return statOf(dirname(file))?.isDirectory() ? readdirSync(dirname(file)) : []
}

export class Library {
  readonly #engine: TemplateEngine
  readonly #options: LibraryOptions
  readonly #byFile = new Map<string, TemplateHandle>()
  readonly #compiling = new Set<string>()

  constructor(engine: TemplateEngine, options: LibraryOptions) {
    this.#engine = engine
    this.#options = options
  }

  /** Compiles the template that `from` names, with all that it is known to need. */
  load(name: string, from: string, place: Place | null): TemplateHandle {
    const file = this.#find(name, from)
    if (file === undefined) return this.#loadMacro(name, from, place)
    let handle = this.#byFile.get(file)
    if (!handle) this.#byFile.set(file, (handle = this.#handleFor(file)))
    // Templates may name each other.
    if (!this.#compiling.has(file)) handle()
    return handle
  }

  /** `page.pt#row`, or as Pyramid spells it, `page#row.pt`. */
  #loadMacro(name: string, from: string, place: Place | null): TemplateHandle {
    const [, stem, macro, extension = ''] = /^(.+)#([\w-]+)(\.\w+)?$/.exec(name) ?? []
    if (!macro) throw this.#notFound(name, from, place)
    const template = this.load(stem + extension, from, place)
    function handle(): CompiledTemplate {
      const { macros = {} } = template()
      if (Object.hasOwn(macros, macro!)) return macros[macro!]!
      const remedy = `${didYouMean(macro!, Object.keys(macros))}It has: ${Object.keys(macros).join(', ') || 'none'}.`
      throw new TemplateError(`"${stem}${extension}" has no macro "${macro}".`, place, { remedy })
    }
    if (!this.#compiling.has(this.#find(stem + extension, from)!)) handle()
    return handle
  }

  #candidates(name: string, from: string): string[] {
    const { resolveAsset, folders } = this.#options
    const isSearched = !/^\.\.?[\\/]|:/.test(name)
    const elsewhere = isSearched ? folders.map(folder => resolveAsset(resolve(folder, name), from)) : []
    return [...new Set([resolveAsset(name, from), ...elsewhere])]
  }

  #find(name: string, from: string): string | undefined {
    return this.#candidates(name, from).find(file => statOf(file)?.isFile())
  }

  #notFound(name: string, from: string, place: Place | null): TemplateError {
    const candidates = this.#candidates(name, from)
    candidates.forEach(reloadOnChange)
    const guess = didYouMean(basename(name), candidates.flatMap(namesBeside))
    return new TemplateError(
      `There is no template "${name}". Looked for ${candidates.map(shortPath).join(', ')}.`,
      place,
      {
        remedy: `${guess}A path is relative to the file that names it, or to a folder in templates.directories.`,
      },
    )
  }

  #handleFor(file: string): TemplateHandle {
    let compiled: CompiledTemplate | undefined
    let versions = new Map<string, string>()
    const isStale = () => this.#options.reload && Array.from(versions).some(([part, seen]) => versionOf(part) !== seen)
    return () => {
      if (compiled && !isStale()) return compiled
      compiled = undefined
      versions = new Map()
      return (compiled = this.#compile(file, versions))
    }
  }

  #compile(file: string, versions: Map<string, string>): CompiledTemplate {
    const loaded = new Map<string, TemplateHandle>()
    const read = (part: string): string => {
      versions.set(part, versionOf(part))
      if (!this.#options.reload) reloadOnChange(part)
      return readTextFile(part)
    }
    const load = (name: string, line?: number): TemplateHandle => {
      try {
        if (!loaded.has(name)) loaded.set(name, this.load(name, file, { file, line }))
      } catch (error) {
        const lacksLine = isUserError(error) && error.place?.file === file && error.place.line === undefined
        throw lacksLine
          ? new TemplateError(error.problem, { file, line }, { remedy: error.remedy, cause: error })
          : error
      }
      return loaded.get(name)!
    }
    this.#compiling.add(file)
    try {
      return this.#engine.compile(read(file), { file, read, load, find: name => this.#find(name, file) })
    } catch (cause) {
      throw isUserError(cause) ? cause : new TemplateError(messageOf(cause), { file }, { cause })
    } finally {
      this.#compiling.delete(file)
    }
  }
}
