// On Node 20 no hook hears of what a required ES module imports, so its imports are read before it runs.
import { fileURLToPath, pathToFileURL } from 'node:url'
import { parse } from 'es-module-lexer'
import { isFile, isInstalled } from '../../base/files/files.ts'
import { readSource } from '../../base/files/text-file.ts'
import { isCompiled } from '../compile/compiled-files.ts'
import { formatOf, runnableCode } from '../compile/compile.ts'
import { compiledForImport } from './start-hooks-thread.ts'
import { runImportsOf } from './without-hooks.ts'
import { reportFile, reports } from '../hooks/loaded-files.ts'
import { isInWatchedPackage, isWatched, mayLeadToWatched, watchers } from '../hooks/module-observers.ts'
import { configureLoader, settings } from '../settings.ts'
import { resolveAsNode } from './resolve-as-node.ts'
import { runModule } from '../../process/commonjs-loader.ts'

/** Files whose imports have been followed by an earlier `require`. */
const followed = new Set<string>()
let importers = 0

function importsOf(file: string): string[] {
  const format = isCompiled(file) || !isFile(file) || file.endsWith('.json') ? 'commonjs' : formatOf(file)
  if (format === 'commonjs' || (format === undefined && isInstalled(file))) return []
  try {
    return parse(readSource(file))[0].flatMap(found => {
      if (found.type === 'dynamic' || found.type === 'import-meta') return []
      const url = resolveAsNode(found.specifier, file)
      return url?.startsWith('file:') ? [fileURLToPath(url)] : []
    })
  } catch {
    // Node meets the same fault, and reports it.
    return []
  }
}

/** Runs the files in turn, and gives the namespace of the last. */
function importAll(files: string[]): unknown {
  const code = files.map((file, index) => `import * as m${index} from ${JSON.stringify(pathToFileURL(file).href)}`)
  code.push(`export const last = m${files.length - 1}`)
  return runModule(code.join('\n'), `${files.at(-1)}.[imports ${importers++}].mjs`).last
}

function watchedFrom(entry: string): string[] {
  const files = [entry]
  for (const file of files) {
    for (const imported of importsOf(file)) {
      if (followed.has(imported) || !mayLeadToWatched(imported)) continue
      followed.add(imported)
      files.push(imported)
    }
  }
  return files.filter(isWatched).toReversed()
}

/**
 * Reports the user's files that `root` leads to. A watched package among its imports is run here, after all that Node
 * would have run before it, so that the watchers see it before its importer does.
 */
export function prepareRequired(root: string): void {
  const unfinished = new Set<string>()
  const runnable: string[] = []

  function follow(file: string): void {
    if (followed.has(file)) return
    followed.add(file)
    reportFile(file)
    if (isInWatchedPackage(file)) {
      const watched = watchedFrom(file)
      if (watched.length > 0) importAll([...runnable.splice(0), file])
      else runnable.push(file)
      for (const each of watched) watchers.ran(each, importAll([each]))
      return
    }
    unfinished.add(file)
    const imports = !isInstalled(file) || mayLeadToWatched(file) ? importsOf(file) : []
    imports.forEach(follow)
    // A module on a cycle cannot run ahead of the one that began the cycle.
    if (imports.some(each => unfinished.has(each))) return
    unfinished.delete(file)
    if (/\.[cm]?js$/.test(file) && isFile(file)) runnable.push(file)
  }
  follow(root)
}

/** The code with which a TypeScript ES module can be required, if there is any. */
export function prepareCompiled(file: string): string | undefined {
  reports.catchUp?.()
  const code = compiledForImport.has(file) ? runnableCode(file, 'module') : runImportsOf(file)
  if (code === undefined) configureLoader({ requiredAsCommonJs: [...settings.requiredAsCommonJs, file] })
  return code
}
