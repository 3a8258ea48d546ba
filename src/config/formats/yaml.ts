import { Composer, Lexer, LineCounter, Parser, isAlias, isScalar, isSeq } from 'yaml'
import type { Alias, CST, ParsedNode, Scalar, YAMLError, YAMLMap, YAMLSeq } from 'yaml'
import { UserError, printable, type Place } from '../../base/index.ts'
import { isMapping } from '../../base/settings.ts'
import { DEEPEST_NESTING, mostBytes, nestedTooDeep, tooLarge } from '../limits.ts'
import { duplicate, exactNumber, objectOf, type Lines, type Parsed } from './parsed.ts'

const PLAIN_TAG = /^tag:yaml\.org,2002:(str|int|float|bool|null|map|seq)$|^!$/
/** What one value counts for beside its text, when measuring what aliases expand to. */
const VALUE_BYTES = 32
/** Of the largest file. Only one that is full of tiny values has more, and it would exhaust the heap. */
const LEXEMES_PER_BYTE = 0.6

const REMEDIES: Record<string, string> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  BAD_SCALAR_START: 'Put the value in quotes.',
  BAD_DQ_ESCAPE: 'Double the backslash, or use single quotes.',
  BLOCK_AS_IMPLICIT_KEY: 'Line the keys of one mapping up, and quote a value that holds ": ".',
}

interface Built {
  value: unknown
  inner?: Lines['inner']
  bytes: number
  levels: number
}

/** Builds plain data. The library's own conversion takes quadratic time to find duplicates and aliases. */
class DataBuilder {
  #anchors = new Map<string, Built | undefined>()
  #bytesForAliases = mostBytes()
  #placeAt: (offset: number) => Place

  constructor(placeAt: (offset: number) => Place) {
    this.#placeAt = placeAt
  }

  build(node: ParsedNode | null, depth: number): Built {
    if (!node) return { value: null, bytes: VALUE_BYTES, levels: 0 }
    const built = isAlias(node) ? this.#alias(node) : this.#anchored(node, depth)
    if (depth + built.levels > DEEPEST_NESTING) throw nestedTooDeep(this.#placeAt(node.range[0]))
    return built
  }

  #anchored(node: Exclude<ParsedNode, Alias.Parsed>, depth: number): Built {
    if (node.tag && !PLAIN_TAG.test(node.tag)) {
      const tag = node.tag.replace('tag:yaml.org,2002:', '!!')
      throw this.#fail(
        node,
        `The tag ${printable(tag)} is not allowed: YAML builds plain data only.`,
        'Remove it, or quote the value.',
      )
    }
    if (node.anchor) this.#anchors.set(node.anchor, undefined)
    const built = isScalar(node)
      ? scalarOf(node)
      : isSeq(node)
        ? this.#list(node, depth + 1)
        : this.#mapping(node, depth + 1)
    if (node.anchor) this.#anchors.set(node.anchor, built)
    return built
  }

  #alias(node: Alias.Parsed): Built {
    const built = this.#anchors.get(node.source)
    const alias = `The alias *${printable(node.source)}`
    if (!built && this.#anchors.has(node.source))
      throw this.#fail(node, `${alias} stands inside its own anchor, a cycle.`, 'Remove it.')
    if (!built) throw this.#fail(node, `${alias} has no anchor above it.`, 'If it is meant as text, put it in quotes.')
    this.#bytesForAliases -= built.bytes
    if (this.#bytesForAliases < 0) throw tooLarge('Aliases expand past', this.#placeAt(node.range[0]))
    return built
  }

  #list(node: YAMLSeq.Parsed, depth: number): Built {
    const items = node.items.map(item => this.build(item, depth))
    const lineOf = (index: number): number | undefined =>
      this.#placeAt((node.items[index]?.range ?? node.range)[0]).line
    const inner = new Map(items.map((item, index) => [index, { line: lineOf(index), inner: item.inner }]))
    return { value: items.map(item => item.value), inner, ...measure(items) }
  }

  #mapping(node: YAMLMap.Parsed, depth: number): Built {
    const inner = new Map<string | number, Lines>()
    const values = new Map<string, unknown>()
    const merged: Built[] = []
    const parts = node.items.map(({ key, value }) => {
      const place = this.#placeAt((key?.range ?? node.range)[0])
      const name = this.build(key, depth).value
      if (typeof name === 'object' && name !== null) {
        throw new UserError('A key must be text.', {
          place,
          remedy: 'If braces are part of a value, put it in quotes.',
        })
      }
      const built = this.build(value, depth)
      if (name === '<<' && isScalar(key) && key.type === 'PLAIN') {
        merged.push(...mergedMappings(built, place))
        return built
      }
      const text = String(name)
      if (text.startsWith('\u00a0'))
        throw new UserError('Bad YAML: this line is not indented with plain spaces.', { place })
      if (inner.has(text)) throw duplicate('key', text, place, inner.get(text)!.line)
      inner.set(text, { line: place.line, inner: built.inner })
      values.set(text, built.value)
      return built
    })
    for (const source of merged) {
      for (const [key, value] of Object.entries(source.value as object)) {
        if (values.has(key)) continue
        values.set(key, value)
        inner.set(key, source.inner!.get(key)!)
      }
    }
    return { value: objectOf(values, value => value), inner, ...measure(parts) }
  }

  #fail(node: ParsedNode, problem: string, remedy: string): UserError {
    return new UserError(problem, { place: this.#placeAt(node.range[0]), remedy })
  }
}

function scalarOf({ value, source }: Scalar.Parsed): Built {
  const exact = typeof value === 'number' ? exactNumber(source, value) : value
  return { value: exact, bytes: VALUE_BYTES + source.length, levels: 0 }
}

function measure(parts: Built[]): Pick<Built, 'bytes' | 'levels'> {
  return {
    bytes: parts.reduce((sum, part) => sum + part.bytes, VALUE_BYTES),
    levels: parts.reduce((most, part) => Math.max(most, part.levels), 0) + 1,
  }
}

function mergedMappings(built: Built, place: Place): Built[] {
  const sources = Array.isArray(built.value)
    ? built.value.map((value, index) => ({ ...built, value, inner: built.inner!.get(index)!.inner }))
    : [built]
  if (sources.every(source => isMapping(source.value))) return sources
  throw new UserError('"<<" merges mappings only.', {
    place,
    remedy: 'Give it an alias of a mapping, or a list of them.',
  })
}

/** The library recurses, and takes some 200 bytes for each lexeme, so both are checked while it reads. */
function* tokensOf(text: string, counter: LineCounter, placeAt: (offset: number) => Place): Generator<CST.Token> {
  const parser = new Parser(counter.addNewLine)
  counter.addNewLine(0)
  let lexemesLeft = mostBytes() * LEXEMES_PER_BYTE
  for (const lexeme of new Lexer().lex(text)) {
    if (--lexemesLeft < 0) throw tooDense(placeAt(parser.offset))
    yield* parser.next(lexeme)
    if (parser.stack.length > DEEPEST_NESTING + 2) throw nestedTooDeep(placeAt(parser.offset))
  }
  yield* parser.end()
}

function tooDense(place: Place): UserError {
  return new UserError('The file has more values than the limit for YAML.', {
    place,
    remedy: 'Write it as JSON, or raise P_MAX_CONFIG_SIZE in the environment.',
  })
}

function syntaxError(error: YAMLError, place: Place): UserError {
  // What follows a colon in the library's message is the file's own text, which may be a secret.
  const cause =
    error.code === 'TAB_AS_INDENT' ? 'tabs are not allowed as indentation' : error.message.replace(/: [^]*/, '')
  const remedy = REMEDIES[error.code] ?? 'Check the indentation, quotes and brackets here and on the line above.'
  return new UserError(`Bad YAML: ${printable(cause)}.`, { place, remedy })
}

export function parseYaml(text: string, file: string): Parsed {
  const counter = new LineCounter()
  const placeAt = (offset: number): Place => ({
    file,
    line: counter.linePos(Math.min(offset, text.length - 1)).line || 1,
  })
  const composer = new Composer({ uniqueKeys: false, schema: 'core', merge: false })
  const [document, ...others] = composer.compose(tokensOf(text, counter, placeAt), true, text.length)
  const { errors, contents } = document!
  const error = errors.find(({ code }) => code === 'TAB_AS_INDENT') ?? errors[0]
  if (error) throw syntaxError(error, placeAt(error.pos[0]))
  const second = others.find(other => !(isScalar(other.contents) && other.contents.value === null))
  if (second) {
    throw new UserError('A second YAML document starts here.', {
      place: placeAt(second.range[0]),
      remedy: 'Remove the "---".',
    })
  }
  const { value, inner } = new DataBuilder(placeAt).build(contents, 0)
  return { data: value, lines: { line: undefined, inner }, checksNesting: true }
}
