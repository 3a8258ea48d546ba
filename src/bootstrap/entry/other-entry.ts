import { createRequire } from 'node:module'
import { shortPath, type UserError } from '../../base/index.ts'
import { importedFiles, isFile, isInstalled, loadedFiles, readSource, usersFrames } from '../../load/index.ts'
import type { Adapter } from '../../model/index.ts'
import { appsAmong, kindOf, recognise } from './recognise.ts'

const EXPORTS_APP = /^export (?:default app\b|const app\b|\{[^}]*\bapp\b)/m

/** Whether loading this module alone would fail too: it was running, or what began the failing call is among its imports. */
function isToBlame(module: string, { place, cause }: UserError): boolean {
  const files = [place, ...(cause instanceof Error ? usersFrames(cause) : [])].flatMap(each => each?.file ?? [])
  return files.includes(module) || [...importedFiles(module)].includes(files.at(-1)!)
}

/** An entry often only connects to a database and listens, and the module that it imports has the whole app. */
export function otherEntryHint(entry: string, adapters: Adapter[], failure?: UserError): string | undefined {
  const { cache } = createRequire(import.meta.url)
  for (const file of loadedFiles().filter(each => each !== entry && !isInstalled(each) && isFile(each))) {
    const exports: unknown = cache[file]?.loaded ? cache[file].exports : undefined
    const found = recognise(exports, adapters) ?? [...appsAmong(exports, adapters).values()][0]
    // What an ES module exports cannot be read without the risk of running it.
    if (found?.adapter || (!cache[file] && EXPORTS_APP.test(readSource(file)))) {
      if (failure && isToBlame(file, failure)) continue
      return `${shortPath(file)} exports ${found ? `the ${kindOf(found)} app` : 'an app'}: name it as the URI to skip this start-up.`
    }
  }
  return undefined
}
