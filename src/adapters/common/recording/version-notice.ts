import type { Loading } from '../../../model/index.ts'

/** Says so when a package's major version is not one of `known`. It is tried all the same. */
export function noticeUnknownVersion(
  loading: Pick<Loading, 'notice'>,
  name: string,
  version: string,
  known: readonly number[],
): void {
  const major = Number.parseInt(version, 10)
  if (Number.isNaN(major) || known.includes(major)) return
  const tested = known.length > 2 ? `${known[0]} to ${known.at(-1)}` : known.join(' and ')
  loading.notice(
    `${name} ${version} has not been tested (${tested} ${known.length > 1 ? 'have' : 'has'}); trying it anyway.`,
  )
}
