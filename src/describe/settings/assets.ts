import { existsSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join, resolve } from 'node:path'
import { assetIn, splitAssetSpec } from '../../base/files/asset-spec.ts'
import { UserError, shortPath } from '../../base/index.ts'
import { whyUnreadable } from '../source/read-text.ts'
import type { Setting } from './settings.ts'

export interface Package {
  root: string
  name?: string
  version?: string
}

/** The package that a file belongs to. */
export function packageAround(file: string): Package | undefined {
  const root = dirname(file)
  try {
    const { name, version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8').trimStart())
    return { root, name, version }
  } catch {
    return root === file ? undefined : packageAround(root)
  }
}

/** The file that `package:path/in/it` names, where the package is the one around `from` or one that it can import. */
export function findAsset(spec: string, from: string): string | undefined {
  const [name, path = ''] = splitAssetSpec(spec) ?? []
  if (name === undefined) return undefined
  const own = packageAround(from)
  const installed = (createRequire(from).resolve.paths(name) ?? []).map(folder => join(folder, name))
  const root = own?.name?.toLowerCase() === name.toLowerCase() ? own.root : installed.find(existsSync)
  return root && assetIn(root, path)
}

/** Reads a file that a setting names. */
export function readAsset<Content>(
  spec: string,
  { key, from, place }: Setting,
  read: (file: string) => Content,
): Content {
  const file = findAsset(spec, from) ?? resolve(dirname(from), spec)
  try {
    return read(file)
  } catch (error) {
    throw new UserError(`Cannot read ${shortPath(file)}, which ${key} names: ${whyUnreadable(error)}.`, {
      place,
      remedy: 'Give a path from the file that holds the setting, or package:path.',
    })
  }
}
