// Keeps V8's bytecode for this package and the installed ones between runs: compiling is a third of loading them.
import Module, { createRequire } from 'node:module'
import { existsSync, mkdirSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { Script } from 'node:vm'
import { crc32 } from 'node:zlib'
import { cacheFolder, readEntry, writeEntry } from '../../base/files/cache-files.ts'
import { wrapCompile } from '../../process/commonjs-loader.ts'
import { hasPreloads, isWatchedByTools } from '../../process/node-flags.ts'

const PACKAGE = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/
/** A script of ours has no room for a shebang, and no loader for an `import()` that is more than a type in JSDoc. */
const NEEDS_NODE = /^#!|^(?![ \t]*(?:\* |\/\*\* @)).*\bimport\s*[(/]/m
const OPENING = '(function (exports, require, module, __filename, __dirname) {\n'

/** The bytecode of one package's files, each under the checksum of the text that it was made from. */
class PackageCode {
  readonly #slot: string
  readonly #stored = new Map<string, { checksum: number; data: Buffer }>()
  readonly #compiled = new Map<string, { checksum: number; script: Script }>()

  constructor(root: string) {
    this.#slot = `bytecode ${process.version} ${process.arch} ${root}\n`
    const entry = readEntry(this.#slot)
    if (entry?.toString('utf8', 0, Buffer.byteLength(this.#slot)) !== this.#slot) return
    const start = Buffer.byteLength(this.#slot)
    let offset = entry.indexOf('\n', start) + 1
    const index = JSON.parse(entry.toString('utf8', start, offset)) as [string, number, number][]
    for (const [file, checksum, length] of index)
      this.#stored.set(file, { checksum, data: entry.subarray(offset, (offset += length)) })
  }

  /** `undefined` for what is no CommonJS, which is Node's to run as an ES module or to report. */
  scriptFor(code: string, file: string): Script | undefined {
    const checksum = crc32(code)
    const stored = this.#stored.get(file)
    const cachedData = stored?.checksum === checksum ? stored.data : undefined
    if (!cachedData && NEEDS_NODE.test(code)) return undefined
    try {
      const script = new Script(`${OPENING}${code}\n})`, { filename: file, lineOffset: -1, cachedData })
      if (!cachedData || script.cachedDataRejected) this.#compiled.set(file, { checksum, script })
      return script
    } catch {
      return undefined
    }
  }

  save(): void {
    if (this.#compiled.size === 0) return
    for (const [file, { checksum, script }] of this.#compiled)
      this.#stored.set(file, { checksum, data: script.createCachedData() })
    for (const file of this.#stored.keys()) if (!existsSync(file)) this.#stored.delete(file)
    const index = [...this.#stored].map(([file, { checksum, data }]) => [file, checksum, data.length])
    const head = Buffer.from(`${this.#slot}${JSON.stringify(index)}\n`)
    writeEntry(this.#slot, Buffer.concat([head, ...[...this.#stored.values()].map(({ data }) => data)]))
  }
}

/** What Node 22 has built in. */
function cacheCommonJs(task: string): void {
  const packages = new Map<string, PackageCode>()
  let depth = 0
  function rootOf(file: string): string | undefined {
    if (dirname(file) === import.meta.dirname) return join(import.meta.dirname, task)
    // While Node runs the outermost file itself, it remembers which paths exist.
    return depth === 0 ? undefined : PACKAGE.exec(file)?.[0]
  }
  wrapCompile(
    compile =>
      function (code, file, format) {
        const root = format === 'module' || process.sourceMapsEnabled ? undefined : rootOf(file)
        if (root && !packages.has(root)) packages.set(root, new PackageCode(root))
        const script = root && packages.get(root)!.scriptFor(code, file)
        depth++
        try {
          if (!script) return compile.call(this, code, file, format)
          const require = Object.assign((id: string) => this.require(id), createRequire(file))
          return (script.runInThisContext() as Function).call(
            this.exports,
            this.exports,
            require,
            this,
            file,
            dirname(file),
          )
        } finally {
          depth--
        }
      },
  )
  // By then the functions that ran have their bytecode too.
  process.on('exit', () => packages.forEach(each => each.save()))
}

/** Bytecode is kept only for the functions that ran, so each `task` has its own of ours. */
export function useCodeCache(task: string): void {
  if (isWatchedByTools() || process.env.NODE_DISABLE_COMPILE_CACHE) return
  const { enableCompileCache } = Module as { enableCompileCache?: (folder: string) => unknown }
  if (!enableCompileCache) return hasPreloads() ? undefined : cacheCommonJs(task)
  try {
    mkdirSync(cacheFolder(), { recursive: true, mode: 0o700 })
    enableCompileCache(join(cacheFolder(), 'v8'))
  } catch {
    // There is nowhere to keep it.
  }
}
