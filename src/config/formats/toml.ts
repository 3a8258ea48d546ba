import { TomlError, parse } from 'smol-toml'
import { UserError } from '../../base/index.ts'
import { DEEPEST_NESTING, nestedTooDeep } from '../limits.ts'
import { Table, type Lines, type Parsed } from './parsed.ts'

const KEY_PART = /[ \t]*(?:([\w-]+)|"((?:[^"\\]|\\.){0,1000})"|'([^']*)')[ \t]*(\.?)/y

export function parseToml(text: string, file: string): Parsed {
  try {
    return { data: parse(text, { maxDepth: DEEPEST_NESTING, integersAsBigInt: 'asNeeded' }), lines: linesOf(text) }
  } catch (error) {
    if (!(error instanceof TomlError)) throw error
    throw syntaxError(error, text.split('\n')[error.line - 1] ?? '', file)
  }
}

function syntaxError(error: TomlError, written: string, file: string): UserError {
  const place = { file, line: error.line }
  // The message goes on to quote the file, which may hold secrets.
  const cause = error.message.split('\n')[0]!.replace('Invalid TOML document: ', '').replace(/\.$/, '')
  if (cause.includes('excessively nested')) return nestedTooDeep(place)
  if (cause.includes('redefine')) {
    const key = keyAt(written.trim().replace(/^\[+/, '')).join('.')
    return new UserError(`Duplicate key "${key}": it is defined above, or a part of it is a value there.`, {
      place,
      remedy: 'Keep one of the two. A key with dots that is meant flat takes quotes: "use.kind".',
    })
  }
  const isHeading = /^\s*\[[^"']*:/.test(written)
  const remedy = isHeading
    ? 'A section\'s name with a colon takes quotes: ["app:site"].'
    : 'Check the quotes and brackets here.'
  return new UserError(`Bad TOML: ${cause}.`, { place, remedy })
}

function keyAt(text: string): string[] {
  const parts: string[] = []
  KEY_PART.lastIndex = 0
  for (let match; (match = KEY_PART.exec(text));) {
    parts.push(match[1] ?? match[2] ?? match[3]!)
    if (!match[4]) break
  }
  return parts
}

/** The library gives no positions, so the lines of headings and keys are found in the text that it accepted. */
function linesOf(text: string): Lines {
  const top: Lines = { line: undefined }
  let table = top
  let openQuotes: string | undefined
  let line = 0
  function descend(from: Lines, key: string): Lines {
    const inner = (from.inner ??= new Table()) as Table
    let own = inner.get(key)
    if (!own) inner.set(key, (own = { line, value: undefined, inner: undefined }))
    return own
  }
  for (const written of text.split('\n')) {
    line++
    const content = written.trim()
    if (!openQuotes && content.startsWith('#')) continue
    if (!openQuotes && content.startsWith('[') && !content.endsWith(','))
      table = keyAt(content.replace(/^\[+/, '')).reduce(descend, top)
    else if (!openQuotes && content.includes('=')) keyAt(content).reduce(descend, table)
    for (const quotes of content.match(/"""|'''/g) ?? []) {
      if (!openQuotes || openQuotes === quotes) openQuotes = openQuotes ? undefined : quotes
    }
  }
  return top
}
