import { UserError, type Place } from '../base/index.ts'
import { convertSetting } from '../base/settings.ts'

const MIB = 1024 * 1024
export const DEEPEST_NESTING = 100
export const MOST_PARTS = 1000
/** Names that are checked for misspellings. Nobody typed a file that has more. */
export const MOST_CHECKED = 2000

/** These limits hold before any setting has been read, so it is the environment that raises them. */
function raisable(name: string, type: 'size' | 'count', usual: number): number {
  return convertSetting(name, { type, default: usual }, process.env[name] || usual) as number
}

/** Of a deployment file, and of what its aliases or substitutions may grow to. */
export const mostBytes = (): number => raisable('P_MAX_CONFIG_SIZE', 'size', 10 * MIB)
export const deepestFiles = (): number => raisable('P_MAX_CONFIG_DEPTH', 'count', 32)

/** `what` is the start of the sentence: "Aliases expand past". */
export function tooLarge(what: string, place: Place): UserError {
  const limit = mostBytes()
  return new UserError(`${what} the limit of ${limit % MIB === 0 ? `${limit / MIB} MiB` : `${limit} bytes`}.`, {
    place,
    remedy: 'Move large values to files of their own, or set P_MAX_CONFIG_SIZE in the environment, as in 20MiB.',
  })
}

export function nestedTooDeep(place: Place): UserError {
  return new UserError(`Values are nested deeper than the limit of ${DEEPEST_NESTING} levels.`, {
    place,
    remedy: 'Flatten them.',
  })
}
