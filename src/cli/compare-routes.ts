import { diffRoutes, selectedChanges } from '../analysis/diff.ts'
import type { RouteRow } from '../analysis/rows.ts'
import type { Selection } from '../analysis/select-routes.ts'
import { parseSnapshot } from '../analysis/snapshot.ts'
import type { DiffAnswer } from '../operations/questions/diff.ts'
import type { Call } from './command.ts'
import { askRevision, readSnapshot, showComparison, type DiffFlags } from './compare.ts'
import { routeDiffEntries } from './format/diff.ts'
import { withApp } from './open-app.ts'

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
  return show({ value, count: after.selected.value.length, hints })
}
