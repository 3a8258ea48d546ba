// Reads as much of SQL as it takes to tell what a statement is for. The server's own read-only mode is the safeguard.

export type Dialect = 'postgres' | 'mysql'

export interface Token {
  type: 'word' | 'name' | 'text' | 'number' | 'parameter' | 'mark'
  /** Without quotes. */
  value: string
  /** A word or a mark in lower case; empty for all else. */
  key: string
  /** How many parentheses are open around it. */
  depth: number
  start: number
  end: number
}

export interface Statement {
  text: string
  tokens: Token[]
  /** The word that says what it does, also after `WITH`, in lower case. */
  verb: string
}

/** `session` changes only the connection's settings. */
export type Purpose = 'read' | 'session' | 'transaction' | 'write'

const SHARED = String.raw`(?<number>\d+(?:\.\d+)?)|(?<word>[\p{L}_@][\p{L}\p{N}_$@]*)|(?<mark>\S)`
const TOKENS: Record<Dialect, RegExp> = {
  postgres: new RegExp(
    String.raw`--.*|/\*[^]*?\*/|(?<text>[eE]'(?:[^'\\]|\\[^]|'')*'|'(?:[^']|'')*'|\$(?<tag>[A-Za-z_]\w*|)\$[^]*?\$\k<tag>\$)|(?<name>"(?:[^"]|"")*")|(?<parameter>\$\d+)|${SHARED}`,
    'gu',
  ),
  // What stands in `/*! … */` is run, so only the opening of such a comment is skipped.
  mysql: new RegExp(
    String.raw`(?:--(?=\s)|#).*|/\*M?!\d*|/\*[^]*?\*/|(?<text>'(?:[^'\\]|\\[^]|'')*'|"(?:[^"\\]|\\[^]|"")*")|(?<name>\x60(?:[^\x60]|\x60\x60)*\x60)|(?<parameter>\?)|${SHARED}`,
    'gu',
  ),
}
const TOKEN_TYPES = ['text', 'name', 'parameter', 'number', 'word', 'mark'] as const
const CHANGING = new Set(['insert', 'update', 'delete', 'merge', 'replace'])
const READING = new Set(['select', 'show', 'describe', 'desc', 'values', 'table'])
const TRANSACTION = new Set(['begin', 'start', 'commit', 'end', 'rollback', 'abort', 'savepoint', 'release'])
/** Functions with effects that a read-only transaction lets through. */
const ACTING =
  /^(?:pg_(?:try_)?advisory_\w+|(?:get|release)_lock|pg_notify|pg_(?:terminate|cancel)_backend|pg_reload_conf|pg_\w*replication_\w+|pg_stat\w*_reset\w*|dblink\w*|lo_\w+|nextval|setval)$/
const BEYOND_SESSION =
  /read_only|^(?:@@)?(?:global|persist|persist_only)$|^(?:transaction|password|default_role|statement)$/

function unquoted(type: Token['type'], written: string): string {
  if (type !== 'text' && type !== 'name') return written
  const quote = written.at(-1)!
  return written.slice(written.indexOf(quote) + 1, -1).replaceAll(quote + quote, quote)
}

function verbOf(tokens: Token[]): string {
  const first = tokens.find(token => token.type === 'word')?.key ?? ''
  if (first !== 'with') return first
  return tokens.find(({ key, depth }) => depth === 0 && (CHANGING.has(key) || key === 'select'))?.key ?? 'select'
}

export function statementsOf(sql: string, dialect: Dialect): Statement[] {
  const lists: Token[][] = [[]]
  let depth = 0
  for (const match of sql.matchAll(TOKENS[dialect])) {
    const type = TOKEN_TYPES.find(each => match.groups![each] !== undefined)
    if (!type) continue
    const key = type === 'word' || type === 'mark' ? match[0].toLowerCase() : ''
    if (key === ')') depth--
    const [start, end] = [match.index, match.index + match[0].length]
    if (key === ';' && depth === 0) lists.push([])
    else lists.at(-1)!.push({ type, value: unquoted(type, match[0]), key, depth, start, end })
    if (key === '(') depth++
  }
  return lists.filter(tokens => tokens.length > 0).map(tokens => ({ text: sql, tokens, verb: verbOf(tokens) }))
}

export function purposeOf({ tokens, verb }: Statement): Purpose {
  if (TRANSACTION.has(verb)) return 'transaction'
  const loosens = tokens.some(({ value }) => BEYOND_SESSION.test(value.toLowerCase()))
  if (verb === 'set' || verb === 'use') return loosens ? 'transaction' : 'session'
  if (!READING.has(verb)) return 'write'
  if (verb !== 'select') return 'read'
  const acts = tokens.some(({ key }, index) => {
    const isCalled = tokens[index + 1]?.key === '('
    if (key === 'set_config') return loosens
    return isCalled ? ACTING.test(key) : key === 'into' || (CHANGING.has(key) && tokens[index - 1]?.key !== '.')
  })
  return acts ? 'write' : 'read'
}

/** Whether all of it may be sent to a server that must not be changed. */
export const onlyReads = (statements: Statement[]): boolean =>
  statements.every(statement => ['read', 'session'].includes(purposeOf(statement)))

/** The dotted name that begins at a token, and the index after it. */
export function nameAt(tokens: Token[], start: number): { name: string; end: number } | undefined {
  const parts: string[] = []
  let end = start
  for (; tokens[end]?.type === 'word' || tokens[end]?.type === 'name'; end += 2) {
    parts.push(tokens[end]!.value)
    if (tokens[end + 1]?.key !== '.') return { name: parts.join('.'), end: end + 1 }
  }
  return undefined
}

/** The tables that a statement reads rows from. */
export function tablesReadBy({ tokens, verb }: Statement): string[] {
  if (verb !== 'select' && verb !== 'table') return []
  const isDefinition = (index: number): boolean => tokens[index + 1]?.key === 'as' && tokens[index + 2]?.key === '('
  const defined = tokens.filter((_, index) => isDefinition(index)).map(({ value }) => value)
  /** By depth: whether a query is open there, as it is not in `EXTRACT(YEAR FROM day)`. */
  const isQuery: boolean[] = [true]
  const names = new Set<string>()
  for (const [index, { key, depth }] of tokens.entries()) {
    if (key === '(') isQuery[depth + 1] = false
    if (key === 'select') isQuery[depth] = true
    const opensList = key === 'join' || key === 'table' || (key === 'from' && tokens[index - 1]?.key !== 'distinct')
    const found = opensList && isQuery[depth] ? nameAt(tokens, index + 1) : undefined
    if (!found || tokens[found.end]?.key === '(' || /^lateral$/i.test(found.name)) continue
    if (!defined.includes(found.name)) names.add(found.name)
  }
  return [...names]
}

/** The parts of a list between its commas at one depth. */
export function splitAtCommas(tokens: Token[], depth: number): Token[][] {
  const parts: Token[][] = [[]]
  for (const token of tokens) {
    if (token.key === ',' && token.depth === depth) parts.push([])
    else parts.at(-1)!.push(token)
  }
  return parts.filter(part => part.length > 0)
}
