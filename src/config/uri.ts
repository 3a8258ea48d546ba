import { existsSync, statSync } from 'node:fs'
import { extname, resolve } from 'node:path'
import { pathOf } from '../base/index.ts'
import { splitFragment } from '../load/index.ts'
import { MODULE_EXTENSIONS, existingModule } from '../discover/entry-files.ts'
import { findConfigUri } from '../discover/find-uri.ts'
import { missingFile } from '../discover/missing-file.ts'

export interface Target {
  /** Absolute, and it exists. */
  file: string
  /** The section, or a module's export. */
  name: string | undefined
  isModule: boolean
}

/** PasteDeploy's, and those of plaster, which name the format. */
const SCHEME = /^(?:config:|(?:(?:file|plaster|pastedeploy)\+)?(?:ya?ml|json|toml|ini):(?:\/\/)?)/i

const isModuleFile = (file: string): boolean => ['', ...MODULE_EXTENSIONS].includes(extname(file).toLowerCase())

/** What a config URI points at. A folder stands for the app that is found in it. */
export function locate(uri: string): Target {
  const text = uri.startsWith('file:') ? uri.replace(/#.*/, decodeURIComponent) : uri.replace(SCHEME, '')
  const [written, name] = existsSync(text) ? [text, undefined] : splitFragment(text)
  const path = resolve(pathOf(written))
  const stats = existsSync(path) ? statSync(path) : undefined
  if (stats && !stats.isDirectory()) return { file: path, name, isModule: isModuleFile(path) }
  const module = stats ? undefined : existingModule(path)
  if (module) return { file: module, name, isModule: true }
  if (!stats) throw missingFile(path)
  const found = locate(resolve(path, findConfigUri(path, { environment: false }).uri))
  return { ...found, name: name ?? found.name }
}
