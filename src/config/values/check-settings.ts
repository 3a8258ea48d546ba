import { UserError, closest, formatPlace, isUserError, printable } from '../../base/index.ts'
import { KNOWN_SETTINGS, convertSetting, isBoolWord, isMapping, lookupSetting } from '../../base/settings.ts'
import { MOST_CHECKED } from '../limits.ts'
import type { PlanSection } from '../plan.ts'
import type { SettingList } from '../setting-list.ts'

const PREFIX = 'pyramid.'
const ALL_NAMES = Object.entries(KNOWN_SETTINGS).flatMap(([name, { oldNames = [] }]) => [name, ...oldNames])
const BARE_NAMES = Object.keys(KNOWN_SETTINGS).map(name => name.slice(PREFIX.length))

function intendedSetting(name: string): string | undefined {
  const dot = name.indexOf('.')
  if (ALL_NAMES.includes(name) || dot === -1) return undefined
  const head = name.slice(0, dot)
  const bare =
    head === 'pyramidion' || closest(head, ['pyramid']) ? closest(name.slice(dot + 1), BARE_NAMES) : undefined
  return bare && PREFIX + bare
}

/** Tells of a mistake in the name or the value of one of our own settings, at its line. */
export function checkOwnSettings(
  list: SettingList,
  placeOf: PlanSection['placeOf'],
  notice: (message: string) => void,
): void {
  const keys: string[] = []
  for (const key of list.keys()) if (keys.length < MOST_CHECKED || key.startsWith('pyramid')) keys.push(key)
  const settings = Object.fromEntries(
    keys.map(key => [key, key.startsWith('pyramid') ? list.get(key)!.value : undefined]),
  )
  const nested = isMapping(settings.pyramid) ? Object.keys(settings.pyramid).map(key => PREFIX + key) : []
  for (const [index, name] of [...Object.keys(settings), ...nested].entries()) {
    const tell = (message: string): void => notice(printable(`${formatPlace(placeOf(name))}: ${message}`))
    const meant = index < MOST_CHECKED && intendedSetting(name)
    if (meant) tell(`The setting "${name}" is not known. Did you mean "${meant}"?`)
    const known = name.startsWith(PREFIX) ? KNOWN_SETTINGS[name] : undefined
    const value = known && lookupSetting(settings, name)
    if (!known || value === null) continue
    if (known.type === 'boolean' && !isBoolWord(value)) tell(`${name} is neither true nor false, and counts as false.`)
    try {
      convertSetting(name, known, value)
    } catch (error) {
      throw isUserError(error) ? new UserError(error.problem, { place: placeOf(name), remedy: error.remedy }) : error
    }
  }
}
