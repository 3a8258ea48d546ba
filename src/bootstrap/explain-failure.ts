// Adds to a failed load what its services and settings have to do with it.
import { LoadError, shortPath, type UserError } from '../base/index.ts'
import { exampleEnvFile } from '../discover/example-env.ts'
import type { ServiceUse } from './services.ts'
import type { WantedVariable } from './wanted-variables.ts'

const SAYS_LITTLE =
  /^(?:Correct the code there|Loading runs the app's start-up|Its own output above|Start the service)[^\n]*\n?/

export interface Circumstances {
  /** The plan's. */
  file: string
  use: ServiceUse
  wanted: WantedVariable[]
  /** How to ask for stand-ins here, if that can be done and has not been. */
  offline: string | undefined
}

function adviceFor(error: UserError, { file, use, wanted, offline }: Circumstances): string | undefined {
  if (wanted.length > 0) {
    const example = exampleEnvFile(file)
    const where = example
      ? `copy ${shortPath(example)} to .env and fill it in`
      : 'set that in the environment or in .env'
    const otherwise = offline === '--offline' ? ', or use --offline, which makes values up' : ''
    return `The app seems to lack ${wanted.map(({ name }) => name).join(', ')}: ${where}${otherwise}.`
  }
  if (use.unreachable.length > 0)
    return `Start ${use.unreachable.join(' and ')}, or point the app at another${offline ? `, or use ${offline}` : ''}.`
  if (use.blocked.length > 0)
    return `p refused its connection to ${use.blocked.join(' and ')}. --online lets it through.`
  // An error from within a driver.
  const isOfDriver = error.cause instanceof Error && use.stoodIn.length > 0
  return isOfDriver
    ? `${error.remedy ?? ''}\nIts database was an empty stand-in; --online uses the real one.`.trim()
    : undefined
}

export function explainFailure(error: UserError, circumstances: Circumstances): UserError {
  const advice = error.exitCode === 3 ? adviceFor(error, circumstances) : undefined
  if (!advice) return error
  const kept = advice.startsWith(error.remedy ?? '') ? '' : (error.remedy ?? '').replace(SAYS_LITTLE, '')
  const explained = new LoadError(error.problem, {
    place: error.place,
    cause: error.cause,
    remedy: `${advice}\n${kept}`.trim(),
  })
  const { wanted, use } = circumstances
  const reason = wanted.length > 0 ? 'missing-settings' : use.unreachable.length > 0 ? 'service-unreachable' : undefined
  return Object.assign(explained, { reason })
}
