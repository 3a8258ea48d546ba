import { join } from 'node:path'
import { isFile, readTextFile, requireEntry, type Manifest } from '../load/index.ts'
import type * as Formats from './tool-formats.entry.ts'

export interface Project {
  root: string
  manifest: Manifest & { workspaces?: string[] | { packages?: string[] }; nodemonConfig?: object }
}

/** Another tool's settings, in JSON with comments, YAML or TOML. Nothing if the file is missing or broken. */
export function readToolFile<Shape extends object>(file: string): Partial<Shape> | undefined {
  if (!isFile(file)) return undefined
  try {
    const text = readTextFile(file)
    try {
      return (JSON.parse(text) as Shape | null) ?? undefined
    } catch {
      return (requireEntry<typeof Formats>('tool-formats').parseByName(text, file) as Shape | null) ?? undefined
    }
  } catch {
    return undefined
  }
}

export const projectAt = (root: string): Project => ({ root, manifest: readToolFile(join(root, 'package.json')) ?? {} })
