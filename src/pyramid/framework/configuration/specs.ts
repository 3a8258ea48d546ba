import { join } from 'node:path'
import type { Place } from '../../../base/index.ts'
import { SETTINGS_FILE } from '../../../base/keys.ts'
import type { MaybePromise } from '../maybe.ts'
import { Not } from '../predicates/predicate.ts'
import type { Settings } from '../registry.ts'

/** The file that a relative path is relative to. Code typed into a shell has none, and gets the working directory. */
export const fileOf = (place: Place | null): string => place?.file ?? join(process.cwd(), '[unknown]')

/** Where a spec inside a setting was written: the deployment file, else the code that gave the settings. */
export function placeOfSettings(settings: Settings, caller: Place | null): Place | null {
  const file = (settings as { [SETTINGS_FILE]?: string })[SETTINGS_FILE]
  return file ? { file } : caller
}

/** What a spec names. Any other value is itself. */
export function resolveSpec<T>(value: T | string, place: Place | null, defaults?: string[]): MaybePromise<T> {
  if (typeof value !== 'string') return value
  return import('../../../load/index.ts').then(async ({ loadSpec, parseSpec }) => {
    const loaded = await loadSpec(parseSpec(value, fileOf(place), place), defaults && { defaults })
    return loaded.value as T
  })
}

/** The options with each spec under these names replaced by what it names. */
export function resolveOptions<T extends object>(
  options: T,
  names: readonly string[],
  place: Place | null,
): MaybePromise<T> {
  const given = options as Record<string, unknown>
  const specs = names.filter(name => holdsSpec(given[name]))
  if (specs.length === 0) return options
  return Promise.all(specs.map(async name => [name, await resolveWithin(given[name], place)])).then(entries => ({
    ...options,
    ...Object.fromEntries(entries),
  }))
}

function holdsSpec(value: unknown): boolean {
  return (
    typeof value === 'string' ||
    (value instanceof Not ? holdsSpec(value.not) : Array.isArray(value) && value.some(holdsSpec))
  )
}

async function resolveWithin(value: unknown, place: Place | null): Promise<unknown> {
  if (value instanceof Not) return new Not(await resolveWithin(value.not, place))
  return Array.isArray(value) ? Promise.all(value.map(each => resolveWithin(each, place))) : resolveSpec(value, place)
}
