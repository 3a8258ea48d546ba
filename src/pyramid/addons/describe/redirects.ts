import { toBoolean, type Setting } from '../../../describe/index.ts'
import { UserError } from '../../../base/index.ts'

export interface Redirect {
  status: number
  /** Without it, the next name in line. */
  location?: string | undefined
}

/** Reads `true`, `false`, `301`, `/elsewhere` or `301 /elsewhere`. Gives nothing where the content itself is served. */
export function readRedirect(setting: Setting | undefined): Redirect | undefined {
  const text = String(setting === undefined ? true : setting.value).trim()
  const isOn = toBoolean(text)
  if (isOn !== undefined) return isOn ? { status: 302 } : undefined
  const [, status = '302', location] = /^(?:(\d+)(?:\s+|$))?([^]*)/.exec(text)!
  if (!/^30[12378]$/.test(status)) {
    throw new UserError(`${setting!.key} cannot redirect with the status ${status}.`, {
      place: setting!.place,
      remedy: 'Use 301, 302, 303, 307 or 308.',
    })
  }
  return { status: Number(status), location: location || undefined }
}
