import { CST, Composer, Lexer, LineCounter, Parser, isAlias, isScalar, visit, type Document, type Range } from 'yaml'
import { messageOf } from '../../../base/index.ts'
import { HttpBadRequest, HttpPayloadTooLarge } from '../../../index.ts'
import { tooDeep, type Limits } from './tree.ts'

const MOST_ALIASES = 100
/** The parser's stack also holds the document, and the scalar that it is reading. */
const STACK_OVERHEAD = 2
const LONG_TEXT = 1000

const malformed = (problem: string): Error => new HttpBadRequest(`The request body is not valid YAML: ${problem}`)
const tooManyAliases = (): Error =>
  new HttpBadRequest(`The YAML body is over the limit of ${MOST_ALIASES} aliases, repeats included.`)

const tooManyTokens = ({ yamlTokens }: Limits): Error =>
  new HttpPayloadTooLarge(`The YAML body is over the limit of ${yamlTokens} tokens (pyramid_input.yaml.max-tokens).`)

/** The library reads a text in double quotes a character at a time, and keeps some thirty bytes for each. */
function readLongText(lexeme: string): string | undefined {
  try {
    return lexeme.length > LONG_TEXT && lexeme[0] === '"' ? JSON.parse(lexeme) : undefined
  } catch {
    return undefined
  }
}

/** What a lexeme costs the library, in tokens. */
function weightOf(lexeme: string): number {
  let weight = lexeme[0] === '"' ? Math.ceil(lexeme.length / 8) : 1
  for (let at = 0; (at = lexeme.indexOf('\n', at + 1)) > 0;) weight++
  return weight
}

/** Feeds the parser token by token, to stop at a limit before anything is built. Long texts go to `texts`, by offset. */
function* syntaxOf(text: string, limits: Limits, lines: LineCounter, texts: Map<number, string>): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine)
  lines.addNewLine(0)
  let [tokens, aliases, previous] = [0, 0, '']
  for (const written of new Lexer().lex(text)) {
    const longText = previous === CST.SCALAR ? undefined : readLongText(written)
    if (longText !== undefined) texts.set(parser.offset, longText)
    const lexeme = longText === undefined ? written : '""'
    // The library keeps some hundred bytes for each token, and searches the whole document for each alias.
    if ((tokens += weightOf(lexeme)) > limits.yamlTokens) throw tooManyTokens(limits)
    if (previous !== CST.SCALAR && lexeme[0] === '*' && ++aliases > MOST_ALIASES) throw tooManyAliases()
    previous = lexeme
    for (const token of parser.next(lexeme)) {
      if (token.type === 'error') throw malformed(`${token.message} (line ${lines.linePos(token.offset).line}).`)
      yield token
    }
    if (parser.stack.length > limits.depth + STACK_OVERHEAD) throw tooDeep('The YAML body', limits)
  }
  yield* parser.end()
}

/** The library's own check for repeated keys is quadratic. */
function checkKeys(document: Document): void {
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<string>()
      for (const { key } of items) {
        if (!isScalar(key)) throw malformed('a key must be plain text.')
        if (typeof key.value === 'symbol') continue
        if (seen.has(String(key.value)))
          throw malformed(`the key ${JSON.stringify(key.value)} stands twice in one mapping.`)
        seen.add(String(key.value))
      }
    },
  })
}

/** An alias costs a few characters to write, and its anchor's whole length to merge or to walk. */
function checkRepeats(document: Document, limits: Limits): void {
  const repeats: { offset: number; length: number; count: number }[] = []
  const anchors = new Map<string, Range>()
  visit(document, {
    Node(_, node) {
      if (node.anchor) anchors.set(node.anchor, node.range!)
      if (!isAlias(node)) return
      const [start, end] = anchors.get(node.source) ?? [0, 0]
      const repeat = { offset: node.range![0], length: end - start, count: 1 }
      for (const inner of repeats.filter(({ offset }) => offset >= start && offset < end)) {
        repeat.length += inner.length
        repeat.count += inner.count
      }
      repeats.push(repeat)
    },
  })
  if (repeats.reduce((sum, { count }) => sum + count, 0) > MOST_ALIASES) throw tooManyAliases()
  if (repeats.reduce((sum, { length }) => sum + length, 0) > limits.yamlTokens) throw tooManyTokens(limits)
}

function compose(syntax: Iterable<CST.Token>, length: number): (Document.Parsed | undefined)[] {
  const composer = new Composer({ schema: 'core', resolveKnownTags: false, merge: true, uniqueKeys: false })
  // Each fault in the text is noted as an Error, and their stacks would be most of the work.
  const { stackTraceLimit } = Error
  Error.stackTraceLimit = 0
  try {
    const [first, second] = composer.compose(syntax, true, length)
    return [first, second]
  } finally {
    Error.stackTraceLimit = stackTraceLimit
  }
}

/** Plain data only: no tag builds an object. */
export function parseYaml(text: string, limits: Limits): unknown {
  const lines = new LineCounter()
  const texts = new Map<number, string>()
  const [document, another] = compose(syntaxOf(text, limits, lines, texts), text.length)
  const fault = document!.errors[0] ?? document!.warnings.find(warning => warning.code === 'TAG_RESOLVE_FAILED')
  if (fault) throw malformed(`${fault.message} (line ${lines.linePos(fault.pos[0]).line}).`)
  if (another) throw malformed('it holds more than one document.')
  visit(document!, {
    Scalar(_, node) {
      if (node.type === 'QUOTE_DOUBLE') node.value = texts.get(node.range![0]) ?? node.value
    },
  })
  checkKeys(document!)
  checkRepeats(document!, limits)
  try {
    return document!.toJS({ maxAliasCount: MOST_ALIASES + 1 })
  } catch (error) {
    throw /Excessive alias/.test(messageOf(error)) ? tooManyAliases() : malformed(`${messageOf(error)}.`)
  }
}
