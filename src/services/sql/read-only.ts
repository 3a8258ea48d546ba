import { nameAt, onlyReads, tablesReadBy, type Statement } from './statements.ts'

/** Tables that the app believes it has made, and that the real server does not have. They are as empty as a stand-in's. */
const unmade = new Set<string>()

const bare = (name: string): string => name.toLowerCase().replace(/.*\./, '')

/** The table that a statement makes, by name and as it is written. */
function tableMadeBy({ verb, tokens, text }: Statement): { name: string; written: string } | undefined {
  if (verb !== 'create' || tokens[1]?.key !== 'table') return undefined
  const start = tokens[2]?.key === 'if' ? 5 : 2
  const found = nameAt(tokens, start)
  return found && { name: bare(found.name), written: text.slice(tokens[start]!.start, tokens[found.end - 1]!.end) }
}

/** Whether these go to a server that must not be changed. `succeeds` runs SQL of our own there. */
export async function goesToServer(
  statements: Statement[],
  succeeds: (sql: string) => Promise<boolean>,
): Promise<boolean> {
  for (const table of statements.flatMap(statement => tableMadeBy(statement) ?? []))
    if (!(await succeeds(`SELECT 1 FROM ${table.written} LIMIT 0`))) unmade.add(table.name)
  return onlyReads(statements) && !statements.flatMap(tablesReadBy).some(name => unmade.has(bare(name)))
}
