import { exampleEnvFile } from '../../discover/example-env.ts'
import { madeUpValues } from '../../discover/made-up-values.ts'
import type { Attempt } from './open-app.ts'
import type { Assumptions } from './options.ts'

/** Some checks refuse one variable at a time. */
const MOST_LOADS = 30
/** No setting can mend these. */
const OF_THE_CODE =
  /^(?:Syntax error|There is no file|The (?:package|alias|native part|Prisma client|entry|export) |The app did not finish)/

/**
 * Loads a failed app again with its example env file, and then with a value for each variable that it refuses.
 * Resolves to the attempt that worked, or else to the one that got furthest.
 */
export async function assumeSettings(
  failed: Attempt,
  load: (assumptions: Assumptions) => Promise<Attempt>,
): Promise<Attempt> {
  const { file } = failed.loaded.report
  const problemOf = ({ loaded }: Attempt): string => (loaded.error as { problem?: string } | undefined)?.problem ?? ''
  if (OF_THE_CODE.test(problemOf(failed))) return failed
  const exampleEnv = exampleEnvFile(file)
  let latest = exampleEnv ? await load({ exampleEnv }) : failed
  let furthest = problemOf(latest) === problemOf(failed) ? failed : latest
  const tried = new Map<string, string[]>()
  for (let loads = 0; !latest.loaded.app && loads < MOST_LOADS; loads++) {
    const values = latest.loaded.report.wanted.flatMap(({ name, complaint }) => {
      const refused = tried.get(name) ?? []
      const value = madeUpValues(name, complaint, file).find(each => !refused.includes(each))
      if (value !== undefined) tried.set(name, [...refused, value])
      return value === undefined || refused.length > 5 ? [] : [[name, value] as const]
    })
    if (values.length === 0) break
    const before = problemOf(latest)
    latest = await load({ exampleEnv, madeUp: { ...latest.assumptions.madeUp, ...Object.fromEntries(values) } })
    if (problemOf(latest) !== before) furthest = latest
  }
  return latest.loaded.app ? latest : furthest
}
