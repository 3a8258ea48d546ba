import { inspect } from 'node:util'
import { isUserError, printable, printableLines, shortPath } from '../../base/index.ts'
import { asLoadError, sourceExcerpt, usersFrames } from './load-error.ts'

const MOST_FRAMES = 8

/** An error as a user should see it: the message, the source line, and the stack within their own files. */
export function describeError(thrown: unknown, debug = false): string {
  // It was put into words in the process where it arose.
  if (isUserError(thrown) && 'described' in thrown) return String(thrown.described)
  const error = isUserError(thrown) ? thrown : asLoadError(thrown, null, 'Failed')
  // Only code: a line of a deployment file may hold a secret.
  const excerpt = error.place && /\.[cm]?[jt]sx?$/.test(error.place.file) ? sourceExcerpt(error.place) : ''
  const frames = error.cause instanceof Error && !debug ? usersFrames(error.cause) : []
  const stack = frames
    .slice(0, MOST_FRAMES)
    .map(({ text, file }) => `    at ${printable(text.replace(file, () => shortPath(file)))}`)
  const remedy = error.remedy && error.message.endsWith(error.remedy) ? error.remedy : ''
  const heading = error.message.slice(0, error.message.length - remedy.length).trimEnd()
  return [
    printableLines(heading),
    excerpt,
    ...(stack.length > 1 ? stack : []),
    printableLines(remedy),
    debug ? printableLines(inspect(thrown)) : '',
  ]
    .filter(Boolean)
    .join('\n')
}
