import { readdirSync } from 'node:fs'
import { basename, dirname, extname, join } from 'node:path'
import { UserError, closest, printable, shortPath, type Place } from '../base/index.ts'
import { DEPLOYMENT_EXTENSIONS } from './deployment-files.ts'

export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort()
  } catch {
    return []
  }
}

export function missingFile(path: string, place?: Place): UserError {
  const beside = namesIn(dirname(path))
  const stemOf = (name: string): string => basename(name, extname(name))
  const near = closest(basename(path), beside) ?? beside.find(name => stemOf(name) === stemOf(path))
  const others = beside.filter(
    name => DEPLOYMENT_EXTENSIONS.includes(extname(name)) && !/^(\.|package|tsconfig)/.test(name),
  )
  const remedy = near
    ? `Did you mean "${shortPath(join(dirname(path), near))}"?`
    : others.length > 0
      ? `That folder has: ${others.slice(0, 10).join(', ')}.`
      : "Give the path of a deployment file or of the app's module."
  return new UserError(`The file ${printable(shortPath(path))} does not exist.`, { place, remedy: printable(remedy) })
}
