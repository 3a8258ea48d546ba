import { isInstalled } from '../../base/files/files.ts'
import { projectFile } from './resolve.ts'
import { readSource } from '../../base/files/text-file.ts'

const IMPORT = /\b(?:from|import|require)\s*\(?\s*['"]([^'"\n]+)['"]/g

/** A module and the project's files that it imports at any depth, as far as their text shows. Runs none of them. */
export function importedFiles(module: string): Set<string> {
  const files = new Set([module])
  for (const file of files) {
    for (const [, specifier] of readSource(file).matchAll(IMPORT)) {
      const found = projectFile(specifier!, file)
      if (found && !isInstalled(found)) files.add(found)
    }
  }
  return files
}
