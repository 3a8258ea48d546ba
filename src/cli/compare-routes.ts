import { diffRoutes, selectedChanges } from '../analysis/diff.ts'
import type { RouteRow } from '../analysis/rows.ts'
import type { Selection } from '../analysis/select-routes.ts'
import { parseSnapshot } from '../analysis/snapshot.ts'
import type { BreakingChange } from '../describe/expectations/changes.ts'
import type { DiffAnswer } from '../operations/questions/diff.ts'
import type { Call } from './command.ts'
import { askRevision, readSnapshot, showComparison, type DiffFlags } from './compare.ts'
import { diffLine, routeDiffEntries, type DiffEntry } from './format/diff.ts'
import { withApp } from './open-app.ts'

function breakingEntries(changes: BreakingChange[]): DiffEntry[] {
  const entries = new Map<string, DiffEntry>()
  for (const { method, pattern, source, message } of changes) {
    const key = `${method} ${pattern} ${source}`
    if (!entries.has(key)) entries.set(key, diffLine('!', `${method} ${pattern}`, source ?? '', []))
    entries.get(key)!.details.push(`breaks callers: ${message}`)
  }
  return [...entries.values()]
}

/** `against` is a snapshot, or else a git revision. */
export async function compareRoutes(
  call: Call<DiffFlags>,
  uri: string | undefined,
  against: string,
  selection: Selection,
): Promise<number> {
  const show = (answer: DiffAnswer): Promise<number> =>
    showComparison({ ...answer, entries: routeDiffEntries(answer.value) }, against, call)
  const text = readSnapshot(against)
  if (text !== undefined) {
    const saved = parseSnapshot(text, against)
    return withApp(call, uri, async app => show(await app.ask('diff', { ...selection, saved })))
  }
  const { before, after } = await askRevision(call, uri, against, { purpose: 'inspect' }, async app => ({
    all: (await app.ask('routes', {})).value,
    selected: await app.ask('routes', selection),
    schemas: await app.ask('requestSchemas', selection),
  }))
  const isAmong = (rows: RouteRow[]): ((row: RouteRow) => boolean) => {
    const texts = new Set(rows.map(row => JSON.stringify(row)))
    return row => texts.has(JSON.stringify(row))
  }
  const value = selectedChanges(
    diffRoutes(before.all, after.all),
    isAmong([...before.selected.value, ...after.selected.value]),
  )
  const hints = before.selected.value.length > 0 ? [] : after.selected.hints
  const { breakingChanges } = await import('../describe/expectations/changes.ts')
  const breaking = breakingChanges(before.schemas, after.schemas)
  const entries = [...breakingEntries(breaking), ...routeDiffEntries(value)]
  return showComparison(
    { value: { ...value, breaking }, entries, count: after.selected.value.length, hints },
    against,
    call,
  )
}
