import { CST, Composer, Lexer, LineCounter, Parser, isScalar, visit, type Document } from 'yaml'
import { messageOf } from '../../errors/index.ts'
import { HttpBadRequest, HttpPayloadTooLarge } from '../../index.ts'
import { tooDeep, type Limits } from './tree.ts'

const MOST_ALIASES = 100
/** The parser's stack also holds the document, and the scalar that it is reading. */
const STACK_OVERHEAD = 2

const malformed = (problem: string): Error => new HttpBadRequest(`The request body is not valid YAML: ${problem}`)
const tooManyAliases = (): Error =>
  new HttpBadRequest(`The YAML body is over the limit of ${MOST_ALIASES} aliases, repeats included.`)

/** Feeds the parser token by token, to stop at a limit before anything is built. */
function* syntaxOf(text: string, limits: Limits, lines: LineCounter): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine)
  lines.addNewLine(0)
  let [tokens, aliases, previous] = [0, 0, '']
  for (const lexeme of new Lexer().lex(text)) {
    // The library keeps some hundred bytes for each token, and searches the whole document for each alias.
    if (++tokens > limits.yamlTokens) {
      throw new HttpPayloadTooLarge(
        `The YAML body is over the limit of ${limits.yamlTokens} tokens (pyramid_input.yaml.max-tokens).`,
      )
    }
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
  const [document, another] = compose(syntaxOf(text, limits, lines), text.length)
  const fault = document!.errors[0] ?? document!.warnings.find(warning => warning.code === 'TAG_RESOLVE_FAILED')
  if (fault) throw malformed(`${fault.message} (line ${lines.linePos(fault.pos[0]).line}).`)
  if (another) throw malformed('it holds more than one document.')
  checkKeys(document!)
  try {
    return document!.toJS({ maxAliasCount: MOST_ALIASES + 1 })
  } catch (error) {
    throw /Excessive alias/.test(messageOf(error)) ? tooManyAliases() : malformed(`${messageOf(error)}.`)
  }
}
