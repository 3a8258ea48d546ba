// What a file's source says that it imports and calls. Nothing is run.
import { isInstalled } from '../../base/files/files.ts'
import { readSource } from '../../base/files/text-file.ts'
import { requireEntry } from '../../base/entries.ts'
import type * as Reader from './module-outline.entry.ts'
import { projectFile } from './resolve.ts'

const outlineOf = (file: string): Reader.Outline => requireEntry<typeof Reader>('module-outline').outlineOf(file)

/** The specifiers that it imports, requires or registers as a loader. */
export const importsOf = (file: string): string[] =>
  /\.(?:json|ya?ml|toml|ini)$/.test(file) ? [] : outlineOf(file).imports

/** Whether it calls a function or method with one of these names. Most files need no parse for a no. */
export function callsAny(file: string, names: string[]): boolean {
  const text = readSource(file)
  return names.some(name => new RegExp(`\\b${name}\\s*[(<?]`).test(text) && (outlineOf(file).called?.has(name) ?? true))
}

/** A module and the project's files that it imports at any depth, nearest first. */
export function* importedFiles(module: string): Generator<string> {
  const files = new Set([module])
  for (const file of files) {
    yield file
    for (const specifier of importsOf(file)) {
      const found = projectFile(specifier, file)
      if (found && !isInstalled(found)) files.add(found)
    }
  }
}
