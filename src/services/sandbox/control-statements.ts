import { purposeOf, type Statement } from '../sql/statements.ts'

/** `savepoint` is any statement about one of the app's own savepoints. `mode` sets how a transaction behaves. */
export type Control = 'begin' | 'commit' | 'rollback' | 'savepoint' | 'mode'

/** What a statement does to the connection's transaction, if that is what it is for. */
export function controlOf(statement: Statement): Control | undefined {
  const { verb, tokens } = statement
  const has = (word: string): boolean => tokens.some(({ key }) => key.replace(/^@@/, '') === word)
  if (verb === 'set') return has('transaction') || has('autocommit') ? 'mode' : undefined
  if (purposeOf(statement) !== 'transaction' || has('atomic')) return undefined
  if (verb === 'begin' || verb === 'start') return 'begin'
  if (verb === 'commit' || verb === 'end') return 'commit'
  return verb === 'abort' || (verb === 'rollback' && !has('to')) ? 'rollback' : 'savepoint'
}

export const textOf = ({ text, tokens }: Statement): string => text.slice(tokens[0]!.start, tokens.at(-1)!.end)
