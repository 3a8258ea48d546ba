// A layer may spin for ever or bring its process down. That costs its row, and a new process answers the rest.
import type { AccessRow } from '../../analysis/access/types.ts'
import { isUserError } from '../../base/index.ts'
import type { OpenedApp } from '../opening/open-app.ts'
import type { AccessAnswer, AccessOptions, AccessProgress } from '../questions/access.ts'

const MOST_RESTARTS = 10
/** How long a process may go without a turn of its event loop. */
const STALL_MS = 5000

/** `app` was opened for probing, in a child process. */
export async function askAccess(app: OpenedApp, options: AccessOptions): Promise<AccessAnswer> {
  let rows: AccessRow[] | undefined
  let next = 0
  function onProgress(progress: unknown): void {
    const { blanks, row } = progress as AccessProgress
    rows ??= blanks
    if (row) rows![next++] = row
  }
  for (let restarts = 0; ; restarts++) {
    try {
      const answer = await app.ask('access', { ...options, from: next }, { onProgress, stallMs: STALL_MS })
      return { ...answer, value: rows! }
    } catch (error) {
      if (!rows || !isUserError(error) || !('ending' in error)) throw error
      const row = rows[next++]
      if (row) row.why = `While it was asked, the app's process ${String(error.ending)}.`
      await app.restart()
      if (restarts < MOST_RESTARTS) continue
      for (; next < rows.length; next++)
        rows[next]!.why = `It was not asked, since the app's process had ended ${restarts + 1} times.`
    }
  }
}
