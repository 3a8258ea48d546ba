// What both ways of writing a logging configuration are read into.
import { UserError, closest, isUserError, printable, type Place } from '../../base/index.ts'

export type Values = Record<string, unknown>

/** A logger, handler, formatter or filter as it was written. */
export interface Item {
  name: string
  values: Values
  placeOf(key?: string): Place
}

export interface Description {
  /** By the logger's own name; the root is `root`. */
  loggers: Item[]
  handlers: Item[]
  formatters: Item[]
  filters: Item[]
  disableExisting: boolean
}

export interface Section {
  settings: Values
  placeOf(key?: string, ...nested: (string | number)[]): Place
}

/** Gives the export that a spec names. */
export type SpecLoader = (spec: string, place: Place) => Promise<unknown>

export const isValues = (value: unknown): value is Values =>
  typeof value === 'object' && value !== null && !Array.isArray(value)
export const isGiven = (value: unknown): boolean => value !== undefined && value !== null && value !== ''
export const isOn = (value: unknown): boolean => /^(1|t|true|y|yes|on)$/i.test(String(value).trim())

export function namesOf(value: unknown): string[] {
  return Array.isArray(value)
    ? value.map(String)
    : String(value ?? '')
        .split(/[\s,]+/)
        .filter(Boolean)
}

/** Gives a place to the errors of code that knows none. */
export function at<T>(place: Place, work: () => T): T {
  try {
    return work()
  } catch (error) {
    throw isUserError(error) && !error.place ? new UserError(error.problem, { place, remedy: error.remedy }) : error
  }
}

export function refuseUnknownKeys({ values, placeOf }: Omit<Item, 'name'>, what: string, known: string[]): void {
  const unknown = Object.keys(values).find(key => !known.includes(key))
  if (unknown === undefined) return
  const meant = closest(unknown, known)
  throw new UserError(`${what} takes no "${printable(unknown)}".`, {
    place: placeOf(unknown),
    remedy: meant ? `Did you mean "${meant}"?` : `It takes ${known.join(', ')}.`,
  })
}

export function refusal({ values, placeOf }: Item, key: string, remedy: string): UserError {
  return new UserError(`${key} cannot be "${printable(String(values[key]))}".`, { place: placeOf(key), remedy })
}
