// Errors for programs. The codes are public for good, and the manual lists them.
import { maskText } from '../base/errors/secrets.ts'
import { formatPlace, isUserError, messageOf } from '../base/index.ts'

export const ERROR_CODES = [
  'wrong-call',
  'no-app',
  'bad-file',
  'bad-revision',
  'syntax-error',
  'missing-module',
  'missing-settings',
  'service-unreachable',
  'load-timeout',
  'load-failed',
  'failed',
] as const

export type ErrorCode = (typeof ERROR_CODES)[number]

export interface ErrorRow {
  code: ErrorCode
  message: string
  source: string | null
  remedy: string | null
}

const BY_PROBLEM: [RegExp, ErrorCode][] = [
  [/^(?:Found no app|There (?:is no app|are several apps)|The entry (?:exports|starts) several)/, 'no-app'],
  [/^Syntax error|failed: SyntaxError: (?!.*JSON)/, 'syntax-error'],
  [/^(?:There is no file for the import|The (?:package|alias|native part|Prisma client) )/, 'missing-module'],
  [/^The environment variable \S+ is not set/, 'missing-settings'],
  [/^The app (?:did not finish|never finishes) loading/, 'load-timeout'],
  [
    /is neither a file nor a revision|^The app of \S+ cannot be loaded|^git could not|in no git repository/,
    'bad-revision',
  ],
  [/^The file .* does not exist/, 'bad-file'],
]

export function errorCodeOf(error: unknown): ErrorCode {
  if (!isUserError(error)) return 'failed'
  const known =
    ERROR_CODES.find(code => 'reason' in error && error.reason === code) ??
    BY_PROBLEM.find(([text]) => text.test(error.problem))?.[1]
  if (known) return known
  return error.exitCode === 3
    ? 'load-failed'
    : error.exitCode !== 2
      ? 'failed'
      : error.place
        ? 'bad-file'
        : 'wrong-call'
}

export function errorRow(error: unknown): ErrorRow {
  const { problem, place, remedy } = isUserError(error)
    ? error
    : { problem: messageOf(error), place: null, remedy: undefined }
  return {
    code: errorCodeOf(error),
    message: maskText(problem),
    source: formatPlace(place),
    remedy: remedy ? maskText(remedy) : null,
  }
}
