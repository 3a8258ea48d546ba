import { readFileSync } from 'node:fs'
import { isUsersFile, messageOf, pathOf, shortPath, withoutOurCallers } from '../../../base/index.ts'

/** An error or one of its causes. */
export interface ErrorReport {
  title: string
  frames: Frame[]
}

export interface Frame {
  text: string
  /** Empty outside the user's own files. */
  source: { number: number; text: string; isCulprit: boolean }[]
}

const MOST_CAUSES = 5
const LINES_AROUND = 4
const LONGEST_LINE = 300
const FRAME = /^\s+at (?:(.*?) \(|async )?(.+?):(\d+):\d+\)?$/

function sourceAround(file: string, line: number): Frame['source'] {
  try {
    const first = Math.max(1, line - LINES_AROUND)
    const lines = readFileSync(file, 'utf8')
      .split(/\r?\n/)
      .slice(first - 1, line + LINES_AROUND)
    return lines.map((text, index) => ({
      number: first + index,
      text: text.slice(0, LONGEST_LINE),
      isCulprit: first + index === line,
    }))
  } catch {
    return []
  }
}

function framesOf({ stack, message }: Error): Frame[] {
  // A message may hold a client's text, which must not pass for a frame and so choose the file that is shown.
  const text = String(stack ?? '')
  const start = text.indexOf(message)
  const lines = text.slice(start === -1 ? 0 : start + message.length).split('\n')
  return withoutOurCallers(lines).flatMap((written): Frame[] => {
    const [, callee, location, line] = FRAME.exec(written) ?? []
    if (!location) return /^\s+at /.test(written) ? [{ text: written.trim(), source: [] }] : []
    const isShown = start !== -1 && isUsersFile(location) && /^(?!file:\/\/[^/]).*\.[cm]?[jt]sx?$/.test(location)
    if (!isShown) return [{ text: written.trim(), source: [] }]
    const place = `${shortPath(pathOf(location))}:${line}`
    return [
      {
        text: callee ? `at ${callee} (${place})` : `at ${place}`,
        source: sourceAround(pathOf(location), Number(line)),
      },
    ]
  })
}

export function reportsOf(thrown: unknown): ErrorReport[] {
  const reports: ErrorReport[] = []
  for (let error = thrown; reports.length < MOST_CAUSES; error = error.cause) {
    const label = reports.length > 0 ? 'Caused by ' : ''
    if (!(error instanceof Error)) return [...reports, { title: label + messageOf(error), frames: [] }]
    reports.push({ title: `${label}${error.name}: ${messageOf(error)}`, frames: framesOf(error) })
    if (error.cause === undefined) break
  }
  return reports
}
