import { UserError } from '../../base/index.ts'
import { selectRoutes, type Selection } from '../select-routes.ts'
import { isBeneathOpaque, parseRows, parseSnapshot } from '../snapshot.ts'
import type { AccessRow } from './types.ts'

export interface AccessSnapshot {
  /** The rows of both sides that can be compared, and a notice of what cannot. */
  comparableWith(
    current: AccessRow[],
    selection: Selection,
  ): { before: AccessRow[]; after: AccessRow[]; skipped: string[] }
}

const keyOf = ({ method, pattern }: Pick<AccessRow, 'method' | 'pattern'>): string => `${method} ${pattern}`

/** A saved row has no middleware, so a selection by that holds only for the rows that are still there. */
function selected(saved: AccessRow[], current: AccessRow[], { glob, method, ...byLayers }: Selection): AccessRow[] {
  const present = new Set(current.map(keyOf))
  const rows = saved.map(row => ({
    row,
    name: null,
    pattern: row.pattern,
    methods: [row.method],
    permission: null,
    middleware: [],
  }))
  const matching = new Set(selectRoutes(rows, { glob, method }).map(({ row }) => row))
  return saved.filter(row => present.has(keyOf(row)) || (matching.has(row) && !byLayers.with && !byLayers.without))
}

/** A list of routes from before there were verdicts says only which routes there were. */
function fromOldRoutes(text: string, file: string): AccessSnapshot {
  const { rows } = parseSnapshot(text, file)
  return {
    comparableWith(current, selection) {
      const byKey = new Map(current.map(row => [keyOf(row), row]))
      const unknown = {
        annotations: [],
        kind: 'route',
        verdict: 'unknown',
        status: null,
        by: null,
        why: null,
      } satisfies Partial<AccessRow>
      const saved = rows.flatMap(({ methods, pattern, source, opaque, view }) =>
        (opaque || view === null ? [] : methods.includes('*') ? ['*'] : methods).map(
          method => byKey.get(keyOf({ method, pattern })) ?? { method, pattern, source, ...unknown },
        ),
      )
      const before = selected(saved, current, selection)
      const known = new Set(before.map(keyOf))
      const after = current.filter(
        row => known.has(keyOf(row)) || (row.kind === 'route' && !isBeneathOpaque(row.pattern, rows)),
      )
      const skipped = [
        `${file} is an old list of routes: verdicts, annotations, mounts and routes beneath its opaque rows were not compared. Save a new one with p access --json.`,
      ]
      return { before: before.map(row => ({ ...row })), after, skipped }
    },
  }
}

/** Reads what `p access --json` printed. */
export function parseAccessSnapshot(text: string, file: string): AccessSnapshot {
  const remedy = 'Save one with: p access --json -o access.json'
  const rows = parseRows(text, file, remedy) as (Partial<AccessRow> | null)[]
  if (rows.length > 0 && rows.every(row => row && !('annotations' in row) && !('verdict' in row)))
    return fromOldRoutes(text, file)
  const wrong = rows.findIndex(
    row =>
      typeof row?.pattern !== 'string' ||
      typeof row.method !== 'string' ||
      !/^(?:open|refused|unknown)$/.test(String(row.verdict)),
  )
  if (wrong >= 0)
    throw new UserError(`This is no snapshot of p access: entry ${wrong + 1} lacks a method, a pattern or a verdict.`, {
      place: { file },
      remedy,
    })
  const saved = rows.map(row => ({ annotations: [], by: null, ...row }) as AccessRow)
  return { comparableWith: (after, selection) => ({ before: selected(saved, after, selection), after, skipped: [] }) }
}
