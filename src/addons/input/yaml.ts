import { Composer, Lexer, LineCounter, Parser, isScalar, visit, type CST, type Document } from 'yaml'
import { messageOf } from '../../errors/index.ts'
import { HttpBadRequest } from '../../index.ts'
import { tooDeep, type Limits } from './tree.ts'

const MOST_ALIASES = 100
/** The parser's stack also holds the document, and the scalar that it is reading. */
const STACK_OVERHEAD = 2

const malformed = (problem: string): Error => new HttpBadRequest(`The request body is not valid YAML: ${problem}`)
const tooManyAliases = (): Error => new HttpBadRequest(`The YAML body is over the limit of ${MOST_ALIASES} aliases, repeats included.`)

/** Feeds the parser token by token, to stop at a limit before anything is built. */
function* syntaxOf(text: string, limits: Limits, lines: LineCounter): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine)
  lines.addNewLine(0)
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme)
    if (parser.stack.length > limits.depth + STACK_OVERHEAD) throw tooDeep('The YAML body', limits)
  }
  yield* parser.end()
}

/** The library's own check for repeated keys is quadratic, and so is its search for an alias's anchor. */
function checkKeysAndAliases(document: Document): void {
  let aliases = 0
  visit(document, {
    Alias() {
      if (++aliases > MOST_ALIASES) throw tooManyAliases()
    },
    Map(_, { items }) {
      const seen = new Set<string>()
      for (const { key } of items) {
        if (!isScalar(key)) throw malformed('a key must be plain text.')
        if (typeof key.value === 'symbol') continue
        if (seen.has(String(key.value))) throw malformed(`the key ${JSON.stringify(key.value)} stands twice in one mapping.`)
        seen.add(String(key.value))
      }
    },
  })
}

/** Plain data only: no tag builds an object. */
export function parseYaml(text: string, limits: Limits): unknown {
  const lines = new LineCounter()
  const composer = new Composer({ schema: 'core', resolveKnownTags: false, merge: true, uniqueKeys: false })
  const [document, another] = composer.compose(syntaxOf(text, limits, lines), true, text.length)
  const fault = document!.errors[0] ?? document!.warnings.find(warning => warning.code === 'TAG_RESOLVE_FAILED')
  if (fault) throw malformed(`${fault.message} (line ${lines.linePos(fault.pos[0]).line}).`)
  if (another) throw malformed('it holds more than one document.')
  checkKeysAndAliases(document!)
  try {
    return document!.toJS({ maxAliasCount: MOST_ALIASES + 1 })
  } catch (error) {
    throw /Excessive alias/.test(messageOf(error)) ? tooManyAliases() : malformed(`${messageOf(error)}.`)
  }
}
