// What `--diff` does on `routes` and on `access`.
import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import { workingFolder } from '../base/index.ts'
import { readTextFile } from '../load/index.ts'
import type { OpenedApp } from '../operations/index.ts'
import type { Sides } from '../operations/revision/both-sides.ts'
import type { Call } from './command.ts'
import { diffInMarkdown, formatDiff, type DiffEntry } from './format/diff.ts'
import { openOptions, quietly, type AppFlags, type Purpose } from './open-app.ts'

export interface DiffFlags extends AppFlags {
  json?: boolean
  reporter?: string
}

const SNAPSHOT_LIMIT = 256 * 1024 * 1024

/** The text of a snapshot, or `undefined` for what can only be a revision. */
export function readSnapshot(name: string): string | undefined {
  const file = resolve(workingFolder(), name)
  const isFile = /\.json$/i.test(name) || (existsSync(file) && !existsSync(`${file}/.`))
  return isFile ? readTextFile(file, { limit: SNAPSHOT_LIMIT }) : undefined
}

export async function askRevision<Answer>(
  call: Call<DiffFlags>,
  uri: string | undefined,
  revision: string,
  purpose: Purpose,
  ask: (app: OpenedApp) => Promise<Answer>,
): Promise<Sides<Answer>> {
  const { askBothSides } = await import('../operations/revision/both-sides.ts')
  return quietly(call, listener => askBothSides(revision, openOptions(call, uri, purpose), listener, ask))
}

export interface Comparison {
  value: object
  entries: DiffEntry[]
  /** How many of today's rows were compared. */
  count: number
  hints: string[]
}

/** Resolves to the exit status. */
export async function showComparison(
  { value, entries, count, hints }: Comparison,
  against: string,
  call: Call<DiffFlags>,
): Promise<number> {
  const { flags, out } = call
  if (flags.json) await out.json(value)
  else if (flags.reporter !== 'markdown') await out.write(formatDiff(entries, out))
  else
    await out.write(diffInMarkdown(entries, `p ${call.name}: changes since ${against}`, [...call.warnings, ...hints]))
  if (entries.length === 0) call.notice(`No difference in ${count} routes.`)
  hints.forEach(call.warn)
  return entries.length === 0 ? 0 : 1
}
