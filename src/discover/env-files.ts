import { statSync } from 'node:fs'
import { createRequire } from 'node:module'
import type { Place } from '../base/index.ts'
import { readTextFile } from '../load/index.ts'

/** The process's environment, filled in from `.env` files. */
export interface Environment {
  get(name: string): { value: string; place?: Place | undefined } | undefined
  names(): string[]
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
export function loadEnvironment(paths: string[], { keep = false } = {}): Environment {
  const files = paths.flatMap(readEnvFile)
  for (const { values } of keep ? [] : files) {
    for (const [name, value] of values) process.env[name] ??= value
  }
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
    names: () => [...Object.keys(process.env), ...files.flatMap(({ values }) => [...values.keys()])],
  }
}
