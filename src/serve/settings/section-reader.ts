import { dirname, resolve } from 'node:path'
import type { PlanSection, Sections } from '../../config/plan.ts'
import { UserError, type Place } from '../../base/index.ts'
import { isMapping } from '../../base/settings.ts'

/** Typed values from a section, whose keys may be flat or nested and whose values may all be strings, as in INI. */
export class SectionReader {
  #section: PlanSection | undefined
  #values = new Map<string, unknown>()
  #unread: Set<string>
  /** The folder that relative paths start from. */
  readonly folder: string
  /** The keys that have been looked for. */
  readonly asked = new Set<string>()

  constructor(plan: Sections, name: string) {
    this.#section = plan.section(name)
    this.folder = dirname(this.#section?.placeOf().file ?? plan.file)
    for (const [key, value] of Object.entries(this.#section?.settings ?? {})) {
      if (!isMapping(value)) this.#values.set(key, value)
      else for (const [inner, nested] of Object.entries(value)) this.#values.set(`${key}.${inner}`, nested)
    }
    this.#unread = new Set(this.#values.keys())
  }

  get unread(): string[] {
    return [...this.#unread]
  }

  placeOf(key: string): Place | undefined {
    return this.#section?.placeOf(key)
  }

  refuse(key: string, problem: string, remedy: string): never {
    throw new UserError(`${key}: ${problem}`, { place: this.placeOf(key), remedy })
  }

  #value(key: string): unknown {
    this.asked.add(key)
    this.#unread.delete(key)
    const value = this.#values.get(key)
    return value === null || value === '' ? undefined : value
  }

  text(key: string): string | undefined {
    const value = this.#value(key)
    if (Array.isArray(value)) this.refuse(key, 'a list stands where one value belongs.', 'Give a single value.')
    return value === undefined ? undefined : String(value).trim()
  }

  path(key: string): string | undefined {
    const text = this.text(key)
    return text === undefined ? undefined : resolve(this.folder, text)
  }

  /** A list as it is, or a string split at `separator`. */
  list(key: string, separator = /[\s,]+/): string[] {
    const value = this.#value(key) ?? []
    const items = Array.isArray(value) ? value.map(String) : String(value).split(separator)
    return items.map(item => item.trim()).filter(Boolean)
  }

  integer(key: string, least: number, most = 2 ** 31 - 1): number | undefined {
    const text = this.text(key)
    if (text === undefined) return undefined
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text)
    return this.refuse(
      key,
      `"${text}" is not a whole number from ${least} to ${most}.`,
      'Write a number in that range.',
    )
  }

  /** A number of seconds, as milliseconds. */
  duration(key: string): number | undefined {
    const text = this.text(key)
    if (text === undefined) return undefined
    const milliseconds = Math.ceil(Number(text) * 1000)
    // Node's timers fire at once when given more than this.
    if (milliseconds >= 0 && milliseconds < 2 ** 31) return milliseconds
    return this.refuse(key, `"${text}" is not a number of seconds.`, 'Write one such as 30 or 0.5, or 0 for no limit.')
  }
}
