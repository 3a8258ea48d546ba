// The one parser. What it reads has already run, so it is as lenient as it can be made, and gives up quietly.
import type { Options, Parser, Program } from 'acorn'
import { requireEntry } from '../base/entries.ts'
import type { Node } from './syntax.ts'
import { cachedReading } from './tree-cache.ts'

type Dialect = 'js' | 'ts' | 'tsx'

export interface Comment {
  isBlock: boolean
  /** Without its marks. */
  text: string
  start: number
  end: number
}

const OPTIONS: Options = {
  ecmaVersion: 'latest',
  allowAwaitOutsideFunction: true,
  allowImportExportEverywhere: true,
  allowReturnOutsideFunction: true,
  allowSuperOutsideMethod: true,
  allowHashBang: true,
  checkPrivateFields: false,
}

const parsers: Partial<Record<Dialect, typeof Parser>> = {}

/** Plug-ins extend acorn's undeclared methods. */
type ParserInside = new (...args: never[]) => { parseExprList(close: unknown, ...options: unknown[]): unknown }

function lenient(Strict: typeof Parser): typeof Parser {
  class Lenient extends (Strict as unknown as ParserInside) {
    /** Such errors, a name declared twice for one, leave the tree whole. */
    raiseRecoverable(): void {}

    /** The TypeScript plug-in refuses a comma after a decorator's last argument. */
    override parseExprList(close: unknown, _allowsLastComma: unknown, ...options: unknown[]): unknown {
      return super.parseExprList(close, true, ...options)
    }
  }
  return Lenient as unknown as typeof Parser
}

function makeParser(dialect: Dialect): typeof Parser {
  const base = requireEntry<typeof import('./parser.entry.ts')>('parser').Parser
  if (dialect === 'js') return base.extend(lenient)
  const { tsPlugin } = requireEntry<typeof import('./typescript-parser.entry.ts')>('typescript-parser')
  return base.extend(tsPlugin({ jsx: dialect === 'tsx' }), lenient)
}

/** JavaScript may hold JSX or decorators, which only the TypeScript plug-in reads. */
function dialectsOf(file: string): Dialect[] {
  if (/\.[cm]?ts$/.test(file)) return ['ts']
  return /\.[jt]sx$/.test(file) ? ['tsx'] : file ? ['js', 'tsx'] : ['js']
}

function attempt<T>(file: string, read: (parser: typeof Parser, options: Options) => T): T | undefined {
  for (const dialect of dialectsOf(file)) {
    const parser = (parsers[dialect] ??= makeParser(dialect))
    try {
      return read(parser, dialect === 'js' ? OPTIONS : { ...OPTIONS, sourceType: 'module', locations: true })
    } catch {
      // Another dialect may do.
    }
  }
  return undefined
}

/** As `parseProgram`, without the cache. */
export function readProgram(text: string, file: string): { root: Program; comments: Comment[] } | undefined {
  return attempt(file, (parser, options) => {
    // The TypeScript plug-in reads some stretches twice.
    const comments = new Map<number, Comment>()
    const onComment = (isBlock: boolean, text: string, start: number, end: number): void =>
      void comments.set(start, { isBlock, text, start, end })
    return { root: parser.parse(text, { ...options, onComment }), comments: [...comments.values()] }
  })
}

/** A whole module or script. The name of its `file` gives the language; without one it is JavaScript. */
export function parseProgram(text: string, file = ''): { program: Program; comments: Comment[] } | undefined {
  const parsed = cachedReading(dialectsOf(file).join(), text, () => readProgram(text, file))
  return parsed && { program: parsed.root, comments: parsed.comments }
}

/** The expression that starts at `start`, whatever follows it. */
export function parseExpression(text: string, start = 0, file = ''): Node | undefined {
  return attempt(file, (parser, options) => parser.parseExpressionAt(text, start, options))
}
