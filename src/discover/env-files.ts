import { statSync } from 'node:fs'
import { createRequire } from 'node:module'
import type { Place } from '../base/index.ts'
import { readTextFile } from '../load/index.ts'

/** The process's environment, filled in from `.env` files. */
export interface Environment {
  get(name: string): { value: string; place?: Place | undefined } | undefined
  names(): string[]
  /** The values of each file. */
  files: Map<string, string>[]
}

interface EnvFile {
  file: string
  values: Map<string, string>
  lines: Map<string, number>
}

function readEnvFile(file: string): EnvFile[] {
  // Python projects often keep their virtual environment in a folder of this name.
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return []
  const text = readTextFile(file)
  const { parse } = createRequire(import.meta.url)('dotenv') as typeof import('dotenv')
  return [{ file, values: new Map(Object.entries(parse(text))), lines: linesOfNames(text) }]
}

export const valuesInEnvFile = (file: string): Map<string, string> => readEnvFile(file)[0]?.values ?? new Map()

/** As with the values, the last line of a name counts. */
function linesOfNames(text: string): Map<string, number> {
  const lines = new Map<string, number>()
  for (const [index, line] of text.split('\n').entries()) {
    const name = /^\s*(?:export\s+)?([\w.-]+)\s*[=:]/.exec(line)?.[1]
    if (name) lines.set(name, index + 1)
  }
  return lines
}

/** The process's own variables win, then the first of the files. */
export function readEnvironment(paths: string[]): Environment {
  const files = paths.flatMap(readEnvFile)
  return {
    get(name) {
      const holder = files.find(({ values }) => values.has(name))
      const written = holder?.values.get(name)
      const value = Object.hasOwn(process.env, name) ? process.env[name] : written
      return value === undefined
        ? undefined
        : {
            value,
            place: holder && value === written ? { file: holder.file, line: holder.lines.get(name) } : undefined,
          }
    },
    files: files.map(({ values }) => values),
    names: () => [...Object.keys(process.env), ...files.flatMap(({ values }) => [...values.keys()])],
  }
}

/** With each `${NAME}` replaced by the environment's value, or by an earlier one of the file's. */
export function expanded(values: Map<string, string>): Map<string, string> {
  const result = new Map<string, string>()
  const lookUp = (_: string, name: string, fallback = ''): string => process.env[name] ?? result.get(name) ?? fallback
  for (const [name, value] of values) result.set(name, value.replace(/\$\{(\w+)(?::?-([^}]*))?\}/g, lookUp))
  return result
}
