import { UserError, messageOf } from '../base/index.ts'
import type { RouteRow } from './rows.ts'

const isTexts = (value: unknown): boolean => Array.isArray(value) && value.every(item => typeof item === 'string')

export interface Snapshot {
  rows: RouteRow[]
  /** It is from before rows had annotations. */
  isOld: boolean
}

const REMEDY = 'Save one with: p routes --json -o routes.json'

export function parseRows(text: string, file: string, remedy: string): unknown[] {
  const refuse = (problem: string, line?: number): UserError =>
    new UserError(`This is no route snapshot: ${problem}.`, { place: { file, line }, remedy })
  let rows: unknown
  try {
    rows = JSON.parse(text)
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1]
    throw refuse(
      text.trim() ? 'it is not JSON' : 'it is empty',
      position === undefined ? undefined : text.slice(0, Number(position)).split('\n').length,
    )
  }
  if (!Array.isArray(rows)) throw refuse('it is not a list')
  return rows
}

/** Reads what `p routes --json` printed. Fields that it does not know are ignored, so later releases may add some. */
export function parseSnapshot(text: string, file: string): Snapshot {
  const refuse = (problem: string): UserError =>
    new UserError(`This is no route snapshot: ${problem}.`, { place: { file }, remedy: REMEDY })
  const entries = parseRows(text, file, REMEDY) as (Partial<RouteRow> | null)[]
  const rows = entries.map((given, index) => {
    const row = {
      name: null,
      view: null,
      source: null,
      middleware: [],
      predicates: [],
      permission: null,
      opaque: false,
      annotations: [],
      ...given,
    }
    if (typeof row.pattern !== 'string') throw refuse(`entry ${index + 1} has no pattern`)
    const wrong = (['methods', 'middleware', 'predicates', 'annotations'] as const).find(field => !isTexts(row[field]))
    if (wrong) throw refuse(`"${wrong}" of ${row.pattern} is not a list of names`)
    return { ...row, methods: row.methods!.map(method => method.trim().toUpperCase()) } as RouteRow
  })
  return { rows, isOld: entries.length > 0 && entries.every(entry => !('annotations' in entry!)) }
}

/** Whether a pattern lies beneath a row that could not be seen into. */
export function isBeneathOpaque(pattern: string, rows: RouteRow[]): boolean {
  const prefixOf = (text: string): string => text.replace(/\/?(?:\{?\/?\*\w*\}?|:\w+)$/, '')
  return rows.some(row => row.opaque && `${pattern}/`.startsWith(`${prefixOf(row.pattern)}/`))
}
