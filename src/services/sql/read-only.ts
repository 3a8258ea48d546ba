import { onlyReads, type Statement } from './statements.ts'

let isSchemaBehind = false

/**
 * Whether these go to a server that must not be changed. Once a change of the schema has been held back, a read may
 * name a table or a column that the server lacks, as `lacksNames` finds out. That one gets a stand-in's answer.
 */
export async function goesToServer(
  statements: Statement[],
  lacksNames: (sql: string) => Promise<boolean>,
): Promise<boolean> {
  isSchemaBehind ||= statements.some(({ verb }) => verb === 'create' || verb === 'alter')
  if (!onlyReads(statements)) return false
  const [first] = statements
  return !(isSchemaBehind && first?.verb === 'select' && (await lacksNames(first.text)))
}
