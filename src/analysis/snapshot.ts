import { UserError, messageOf } from '../base/index.ts'
import type { RouteRow } from './rows.ts'

const isTexts = (value: unknown): boolean => Array.isArray(value) && value.every(item => typeof item === 'string')

/** Reads what `p routes --json` printed. Fields that it does not know are ignored, so later releases may add some. */
export function parseSnapshot(text: string, file: string): RouteRow[] {
  const refuse = (problem: string, line?: number): UserError =>
    new UserError(`This is no route snapshot: ${problem}.`, {
      place: { file, line },
      remedy: 'Save one with: p routes --json -o routes.json',
    })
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
  return rows.map((given: Partial<RouteRow> | null, index) => {
    const row = {
      name: null,
      view: null,
      source: null,
      middleware: [],
      predicates: [],
      permission: null,
      opaque: false,
      ...given,
    }
    if (typeof row.pattern !== 'string') throw refuse(`entry ${index + 1} has no pattern`)
    const wrong = (['methods', 'middleware', 'predicates'] as const).find(field => !isTexts(row[field]))
    if (wrong) throw refuse(`"${wrong}" of ${row.pattern} is not a list of names`)
    return { ...row, methods: row.methods!.map(method => method.trim().toUpperCase()) } as RouteRow
  })
}
