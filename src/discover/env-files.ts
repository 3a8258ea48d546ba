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

/** The names whose values stand in single quotes. */
export function literalNamesIn(file: string): string[] {
  const text = readEnvFile(file).length > 0 ? readTextFile(file) : ''
  return Array.from(text.matchAll(/^\s*(?:export\s+)?([\w.-]+)\s*=\s*'/gm), match => match[1]!)
}

export const isExampleName = (name: string): boolean =>
  /example|sample|template|schema|\b(?:dist|tpl|tmpl)\b/i.test(name)

const REFERENCE = /\\\$|\$(?:([A-Za-z_]\w*)|\{(\w+)(?:(:?)([-+])((?:[^{}]|\{[^{}]*\})*))?\})/g

/** With `$NAME`, `${NAME}`, `${NAME:-fallback}` and `${NAME:+other}` replaced, from the environment, `given` or `values`. */
export function expanded(
  values: Map<string, string>,
  mayExpand: (name: string) => boolean = () => true,
  given: Record<string, string> = {},
): Map<string, string> {
  const valueOf = (name: string, outer: string[]): string | undefined => {
    const written = outer.includes(name) ? undefined : values.get(name)
    return written !== undefined && mayExpand(name) ? expand(written, [...outer, name]) : written
  }
  const expand = (text: string, outer: string[]): string =>
    text.replace(REFERENCE, (_, bare?: string, braced?: string, colon?: string, sign?: string, other = '') => {
      const name = bare ?? braced
      if (!name) return '$'
      const value = process.env[name] ?? given[name] ?? valueOf(name, outer)
      const isSet = colon ? !!value : value !== undefined
      if (sign === '+') return isSet ? expand(other, outer) : ''
      return isSet ? value! : expand(other, outer)
    })
  return new Map([...values.keys()].map(name => [name, valueOf(name, [])!]))
}

/** For a file that we were not asked to read, so none if it cannot be. */
export function namesDefinedIn(file: string): string[] {
  try {
    return [...valuesInEnvFile(file).keys()]
  } catch {
    return []
  }
}
