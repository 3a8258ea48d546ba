import { UserError } from '../../base/index.ts'

const DEEPEST = 100
const TOKEN = /\s*(?:([rRuU]?)(['"])|(-?\d[\d_]*(?:\.\d+)?)|([A-Za-z_][\w.]*)|(\*\*|<<|\S))/y
const NAMES = new Map<string, unknown>([
  ['True', true],
  ['true', true],
  ['False', false],
  ['false', false],
  ['None', null],
  ['null', null],
  ['sys.stdout', 'ext://sys.stdout'],
  ['sys.stderr', 'ext://sys.stderr'],
])
/** Constants that Python's own examples put in `args`. The handlers know the names of facilities and socket types. */
const SYSLOG_PORT = /^(logging\.)?handlers\.SYSLOG_(UDP|TCP)_PORT$/
const SYSLOG_NAME = /^((logging\.)?handlers\.SysLogHandler\.LOG_\w+|(handlers\.)?socket\.SOCK_\w+)$/
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', '\\': '\\', "'": "'", '"': '"' }
const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '{': '}' }
/** Loosest first. Sizes are often written as `10 * 1024 * 1024`. */
const OPERATORS: [string, (a: number, b: number) => number][] = [
  ['<<', (a, b) => a * 2 ** b],
  ['+', (a, b) => a + b],
  ['*', (a, b) => a * b],
  ['**', (a, b) => a ** b],
]

type Token = { value: unknown } | { mark: string }

const refusal = (problem: string): UserError =>
  new UserError(`${problem}.`, {
    remedy: "It is read, never run: write 'strings', numbers, True, False, None, sys.stdout or sys.stderr.",
  })

function tokensOf(text: string): Token[] {
  const tokens: Token[] = []
  TOKEN.lastIndex = 0
  for (let match; (match = TOKEN.exec(text));) {
    const [, prefix, quote, number, name, mark] = match
    if (mark) tokens.push({ mark })
    else if (number) tokens.push({ value: Number(number.replaceAll('_', '')) })
    else if (name && SYSLOG_PORT.test(name)) tokens.push({ value: 514 })
    else if (name && SYSLOG_NAME.test(name)) tokens.push({ value: name })
    else if (name && !NAMES.has(name)) throw refusal(`${name} is not a literal value`)
    else if (name) tokens.push({ value: NAMES.get(name) })
    else {
      const start = TOKEN.lastIndex
      let end = start
      while (end < text.length && text[end] !== quote) end += text[end] === '\\' ? 2 : 1
      if (end >= text.length) throw refusal('A string has no closing quote')
      const body = text.slice(start, end)
      tokens.push({
        value: /r/i.test(prefix!) ? body : body.replace(/\\(.)/g, (written, code) => ESCAPES[code] ?? written),
      })
      TOKEN.lastIndex = end + 1
    }
  }
  return tokens
}

/** Reads a handler's `args` or `kwargs`: tuples, lists and dicts of literals, and arithmetic on numbers. */
export function parsePythonLiteral(text: string): unknown {
  const tokens: Token[] = [...tokensOf(text), { mark: 'end' }]
  let at = 0
  const take = (mark: string): boolean => (tokens[at] as { mark?: string }).mark === mark && ++at > 0

  function expression(depth: number, rank = 0): unknown {
    const [mark, apply] = OPERATORS[rank] ?? []
    if (!mark || !apply) return atom(depth)
    let value = expression(depth, rank + 1)
    while (take(mark)) {
      const other = expression(depth, rank + 1)
      if (typeof value !== 'number' || typeof other !== 'number') throw refusal(`${mark} works on numbers only`)
      value = apply(value, other)
    }
    return value
  }

  function atom(depth: number): unknown {
    const token = tokens[at++]!
    if ('value' in token) return token.value
    const closer = CLOSERS[token.mark]
    if (!closer)
      throw refusal(token.mark === 'end' ? 'A bracket is not closed' : `${JSON.stringify(token.mark)} is out of place`)
    if (depth > DEEPEST) throw refusal(`Brackets are nested deeper than the limit of ${DEEPEST}`)
    return items(closer, depth + 1)
  }

  function items(closer: string, depth: number): unknown {
    const values: unknown[] = []
    let hasComma = true
    while (!take(closer)) {
      if (!hasComma) throw refusal('A comma or a closing bracket is missing')
      const value = expression(depth)
      if (closer === '}' && (typeof value !== 'string' || !take(':')))
        throw refusal("A dict is written {'name': value}")
      values.push(closer === '}' ? [value, expression(depth)] : value)
      hasComma = take(',')
    }
    if (closer === '}') return Object.fromEntries(values as [string, unknown][])
    return closer !== ']' && values.length === 1 && !hasComma ? values[0] : values
  }

  return items('end', 0)
}
