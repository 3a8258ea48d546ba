// Reads the static imports of an ES module and of all that it leads to, without running anything.
import { fileURLToPath, pathToFileURL } from 'node:url'
import { parse, type StaticImport } from 'es-module-lexer'
import { formatOf, runnableCode } from '../compile/compile.ts'
import { isCompiled } from '../compile/compiled-files.ts'
import { isFile, isInstalled } from '../../base/files/files.ts'
import { asEntry } from '../hooks/import-hooks.ts'
import { packageOf } from '../resolve/packages.ts'
import { reportFile } from '../hooks/loaded-files.ts'
import { preferSource } from '../resolve/builds.ts'
import { resolveFirst, resolveLast } from '../resolve/resolve.ts'
import { resolveAsNode } from './resolve-as-node.ts'
import { readSource } from '../../base/files/text-file.ts'
import { isWatched } from '../hooks/module-observers.ts'

export interface GraphModule {
  file: string
  /** Set if Node could not run it as it is, or something that it imports, or if an adapter waits for it. */
  code?: string
  imports: GraphModule[]
}

/** The graph has something that only hooks can deal with. */
export class NeedsHooks extends Error {}

export class GraphReader {
  #modules = new Map<string, GraphModule>()
  #unfinished = new Set<GraphModule>()
  #onCycle = new Set<GraphModule>()

  read(file: string): GraphModule {
    let module = this.#modules.get(file)
    if (module) {
      if (this.#unfinished.has(module)) this.#onCycle.add(module)
      return module
    }
    this.#modules.set(file, (module = { file, imports: [] }))
    if (packageOf(file)?.manifest.name === 'pyramidion' && /[\\/]dist[\\/][^\\/]+$/.test(file)) return module
    reportFile(file)
    const format = formatOf(file)
    if (format !== 'module') {
      if (isCompiled(file) || (format === undefined && !isInstalled(file))) throw new NeedsHooks()
      return module
    }
    this.#unfinished.add(module)
    this.#readImports(module)
    this.#unfinished.delete(module)
    if (module.code !== undefined && this.#onCycle.has(module)) throw new NeedsHooks()
    return module
  }

  #readImports(module: GraphModule): void {
    const { file } = module
    const source = isCompiled(file) ? runnableCode(file, 'module') : readSource(file)
    let [code, copied] = ['', 0]
    for (const found of parse(source)[0]) {
      // What a package imports by a fixed name is none of the user's files.
      if (found.type === 'dynamic' && (!isInstalled(file) || found.specifier === undefined || found.glob))
        throw new NeedsHooks()
      if (found.type === 'import-meta' && source.startsWith('.resolve', found.end) && !isInstalled(file))
        throw new NeedsHooks()
      if (found.type === 'dynamic' || found.type === 'import-meta') continue
      const target = this.#resolve(found, file)
      if (!target) continue
      if (target.file.endsWith('.json')) reportFile(target.file)
      else module.imports.push(this.read(target.file))
      if (!target.isOurFind) continue
      code += source.slice(copied, found.start) + pathToFileURL(target.file).href.replaceAll("'", '%27')
      copied = found.end
    }
    code += source.slice(copied)
    if (!isInstalled(file)) code = asEntry(code, file)
    if (code !== source || isCompiled(file) || isWatched(file) || module.imports.some(each => each.code !== undefined))
      module.code = code
  }

  /** `undefined` for a built-in module. */
  #resolve({ specifier, attributes }: StaticImport, parent: string): { file: string; isOurFind: boolean } | undefined {
    const first = resolveFirst(specifier, parent, 'import')
    const url = first ? undefined : resolveAsNode(specifier, parent)
    if (url?.startsWith('node:')) return undefined
    const byNode = url?.startsWith('file:') && !/[?#]/.test(url) ? fileURLToPath(url) : undefined
    const found = first ?? (byNode && isFile(byNode) ? byNode : resolveLast(specifier, parent))
    const file = found && preferSource(found, parent)
    if (!file || (file.endsWith('.json') && !attributes) || !/\.(?:json|[cm]?[jt]sx?)$/.test(file))
      throw new NeedsHooks()
    return { file, isOurFind: file !== byNode }
  }
}
