import { UserError, type Place } from '../errors/index.ts'

/** Of a deployment file, and of what its aliases or substitutions may grow to. */
export const MOST_BYTES = 10 * 1024 * 1024
export const DEEPEST_NESTING = 100
export const DEEPEST_FILES = 32
export const MOST_PARTS = 1000

export function nestedTooDeep(place: Place): UserError {
  return new UserError(`Values are nested deeper than the limit of ${DEEPEST_NESTING} levels.`, {
    place,
    remedy: 'Flatten them.',
  })
}
