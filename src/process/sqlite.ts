import { intercept, replace, undoAll, type Undo } from './patch.ts'

type Sqlite = Record<'DatabaseSync' | 'StatementSync', { prototype: object }>
type Around = (sql: string, values: unknown[], run: () => unknown, callee: Function) => unknown

/** Node warns that the module is experimental, which an app that never uses it should not be told. */
function loadQuietly(): Sqlite | undefined {
  const undo = replace(process, 'emitWarning', () => {})
  try {
    return process.getBuiltinModule('node:sqlite') as Sqlite | undefined
  } finally {
    undo()
  }
}

/** Runs `around` in place of each statement of `node:sqlite`, where Node has that. */
export function onSqliteStatement(around: Around): Undo {
  const sqlite = loadQuietly()
  return undoAll([
    intercept<unknown, [string]>(sqlite?.DatabaseSync.prototype, 'exec', ({ args, proceed, wrapper }) =>
      around(args[0], [], proceed, wrapper),
    ),
    ...['all', 'get', 'run', 'iterate'].map(name =>
      intercept<{ sourceSQL: string }>(sqlite?.StatementSync.prototype, name, ({ self, args, proceed, wrapper }) =>
        around(self.sourceSQL, args, proceed, wrapper),
      ),
    ),
  ])
}
