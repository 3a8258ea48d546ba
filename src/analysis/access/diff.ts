import type { AccessRow, Verdict } from './types.ts'

export interface AccessChange {
  before: AccessRow
  after: AccessRow
  fields: ('verdict' | 'annotations' | 'callers')[]
}

export interface AccessDiff {
  added: AccessRow[]
  removed: AccessRow[]
  /** Those that became open come first. */
  changed: AccessChange[]
}

const OPENNESS: Record<Verdict['verdict'], number> = { refused: 0, unknown: 1, open: 2 }

const verdictsOf = ({ callers = {} }: AccessRow, names: string[]): string[] =>
  names.map(name => callers[name]?.verdict ?? '')

function fieldsOf(before: AccessRow, after: AccessRow): AccessChange['fields'] {
  const shared = Object.keys(before.callers ?? {}).filter(name => after.callers?.[name])
  const differs = {
    verdict: before.verdict !== after.verdict,
    annotations: JSON.stringify(before.annotations) !== JSON.stringify(after.annotations),
    callers: String(verdictsOf(before, shared)) !== String(verdictsOf(after, shared)),
  }
  return (['verdict', 'annotations', 'callers'] as const).filter(field => differs[field])
}

/** How much more open a change makes a route, for anyone. */
export function opening({ before, after }: AccessChange): number {
  const pairs = [
    [before, after],
    ...Object.entries(before.callers ?? {}).map(([name, old]) => [old, after.callers?.[name] ?? old]),
  ]
  return Math.max(
    ...pairs.map(([old, now]) =>
      now!.verdict === 'open' && old!.verdict !== 'open' ? 3 : OPENNESS[now!.verdict] - OPENNESS[old!.verdict],
    ),
  )
}

export function diffAccess(before: AccessRow[], after: AccessRow[]): AccessDiff {
  const [removed, added] = [new Set(before), new Set(after)]
  const changed: AccessChange[] = []
  // Rows of one method and pattern, such as versions of a route, pair with their like first.
  for (const mustBeAlike of [true, false]) {
    const keyOf = (row: AccessRow): string =>
      JSON.stringify([row.method, row.pattern, mustBeAlike && [row.verdict, row.annotations]])
    const waiting = new Map<string, AccessRow[]>()
    for (const row of removed) if (!waiting.get(keyOf(row))?.push(row)) waiting.set(keyOf(row), [row])
    for (const row of added) {
      const old = waiting.get(keyOf(row))?.shift()
      if (!old) continue
      removed.delete(old)
      added.delete(row)
      const fields = fieldsOf(old, row)
      if (fields.length > 0) changed.push({ before: old, after: row, fields })
    }
  }
  return {
    added: [...added].toSorted((a, b) => OPENNESS[b.verdict] - OPENNESS[a.verdict]),
    removed: [...removed],
    changed: changed.toSorted((a, b) => opening(b) - opening(a)),
  }
}
