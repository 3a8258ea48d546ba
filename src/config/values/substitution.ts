import { dirname } from 'node:path'
import { UserError, didYouMean, printable, type Place } from '../../base/index.ts'
import { isMapping, pathOfSetting } from '../../base/settings.ts'
import type { DeploymentFile, RawSection } from '../sections/deployment-file.ts'
import type { Environment } from '../../discover/env-files.ts'
import type { KeyPath } from '../formats/parsed.ts'
import { DEEPEST_NESTING, tooLarge } from '../limits.ts'
import { isLogFormat, isPythonLiteral, isInsideQuotes } from './log-values.ts'
import type { Settings, Source } from '../plan.ts'
import { keysOf } from './walking.ts'
import { parseTemplate, type Piece } from './template.ts'

/** What a file's values may refer to beyond the file itself. */
export interface Surroundings {
  vars: Record<string, string>
  environment: Environment
  /** How much more substitution may bring in, over all files. */
  allowance: { bytes: number }
}

export interface Expanded {
  value: unknown
  sources: Source[]
}

/** The key whose value is being expanded. */
interface Owner {
  section: RawSection
  path: KeyPath
  sources: Set<Source>
}

const sizeOf = (value: unknown): number =>
  typeof value === 'object' && value !== null
    ? Object.values(value).reduce((sum: number, inner) => sum + sizeOf(inner), 8)
    : String(value).length + 1

export function isLiteral(value: unknown): boolean {
  if (typeof value === 'string') return !/[%$]/.test(value)
  if (Array.isArray(value)) return value.every(isLiteral)
  if (isMapping(value)) for (const key of keysOf(value)) if (!isLiteral(value[key])) return false
  return true
}

function textOf(value: unknown): string {
  if (Array.isArray(value) || isMapping(value))
    return JSON.stringify(value, (_, inner) => (typeof inner === 'bigint' ? String(inner) : inner))
  return value instanceof Date ? value.toISOString() : String(value ?? '')
}

/** Expands the values of one section, each when it is first asked for. */
export class Scope {
  #section: RawSection
  #defaults: RawSection | undefined
  #file: string
  #surroundings: Surroundings
  #inherited: Settings
  #done = new Map<string, Expanded & { source: Source }>()
  #running = new Map<string, string>()

  /** `inherited` is the global config of the file that refers to this one, and is read last. */
  constructor(file: DeploymentFile, section: RawSection, surroundings: Surroundings, inherited: Settings = {}) {
    this.#section = section
    this.#defaults = file.sections.get('DEFAULT')
    this.#file = file.path
    this.#surroundings = surroundings
    this.#inherited = inherited
  }

  expand(key: string): Expanded {
    const value = this.#section.table.get(key)?.value
    return isLiteral(value) ? { value, sources: [] } : this.#expandKey(this.#section, [key])
  }

  #expandKey(section: RawSection, path: string[]): Expanded & { source: Source } {
    const id = [section.name, ...path].join('\0')
    const done = this.#done.get(id)
    if (done) return done
    const [name, place] = [path.join('.'), section.placeOf(...path)]
    if (this.#running.has(id)) {
      const names = [...this.#running.values()].slice([...this.#running.keys()].indexOf(id))
      const cycle = printable([...names, name].join(' → '))
      throw new UserError(`Substitutions form a cycle: ${cycle}.`, {
        place,
        remedy: 'Give one of these keys a value of its own.',
      })
    }
    if (this.#running.set(id, name).size > DEEPEST_NESTING) {
      throw new UserError(`Substitutions go deeper than the limit of ${DEEPEST_NESTING}.`, {
        place,
        remedy: 'Shorten the chain.',
      })
    }
    try {
      const sources = new Set<Source>()
      const written = path.reduce<unknown>((outer, key) => (outer as Settings)[key], section.values)
      const value = this.#expandValue(written, { section, path, sources })
      const expanded = { value, sources: [...sources], source: { kind: 'key' as const, name, place, value } }
      this.#done.set(id, expanded)
      return expanded
    } finally {
      this.#running.delete(id)
    }
  }

  #expandValue(value: unknown, owner: Owner): unknown {
    const inner = (key: string | number, item: unknown): unknown =>
      this.#expandValue(item, { ...owner, path: [...owner.path, key] })
    if (Array.isArray(value)) return value.map((item, index) => inner(index, item))
    if (isMapping(value)) return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, inner(key, item)]))
    if (typeof value !== 'string' || isLiteral(value) || isLogFormat(owner.section.name, owner.path)) return value
    const pieces = parseTemplate(value, placeOf(owner))
    const [only] = pieces
    if (pieces.length > 1 || typeof only !== 'object' || !('key' in only)) return this.#join(pieces, owner)
    // A reference that stands alone gives a list or a mapping as it is.
    const whole = this.#counted(this.#reference(only.key, owner), owner)
    return Array.isArray(whole) || isMapping(whole) ? whole : textOf(whole)
  }

  #join(pieces: Piece[], owner: Owner): string {
    const isPython = isPythonLiteral(owner.section.name, owner.path)
    let text = ''
    for (const piece of pieces) {
      if (typeof piece === 'string') {
        text += piece
        continue
      }
      const found =
        'key' in piece ? this.#reference(piece.key, owner) : this.#variable(piece.variable, piece.fallback, owner)
      const inserted = textOf(this.#counted(found, owner))
      // A folder's name may hold a backslash or a quote.
      text += isPython && isInsideQuotes(text) ? inserted.replace(/[\\'"]/g, '\\$&') : inserted
    }
    return text
  }

  #reference(name: string, owner: Owner): unknown {
    const { vars } = this.#surroundings
    const isOwnName = name === owner.path.join('.') || name === owner.path[0]
    const keyIn = (section: RawSection | undefined): Expanded | undefined => {
      const path = section && pathOfSetting(section.values, name)
      if (!path) return undefined
      const found = this.#expandKey(section, path)
      this.#surroundings.allowance.bytes -= found.sources.length
      for (const source of [found.source, ...found.sources]) owner.sources.add(source)
      return found
    }
    const own = isOwnName || this.#section === this.#defaults ? undefined : keyIn(this.#section)
    if (own) return own.value
    if (Object.hasOwn(vars, name)) {
      owner.sources.add({ kind: 'variable', name, value: vars[name] })
      return vars[name]
    }
    const shared = isOwnName && owner.section === this.#defaults ? undefined : keyIn(this.#defaults)
    if (shared) return shared.value
    if (name === 'here') return dirname(this.#file)
    if (name === '__file__') return this.#file
    if (!Object.hasOwn(this.#inherited, name)) throw this.#unknown(name, owner, isOwnName)
    owner.sources.add({ kind: 'key', name, value: this.#inherited[name] })
    return this.#inherited[name]
  }

  #unknown(name: string, owner: Owner, isOwnName: boolean): UserError {
    const known = [this.#section.values, this.#surroundings.vars, this.#defaults?.values ?? {}].flatMap(Object.keys)
    const hint = didYouMean(
      name,
      [...known, 'here'].filter(other => other !== name && other !== owner.path[0]),
    )
    const shown = printable(name)
    return new UserError(
      `%(${shown})s names no ${isOwnName ? '' : 'key of this section, no '}variable and no key of DEFAULT.`,
      {
        place: placeOf(owner),
        remedy: `${hint}Pass ${shown}=… as an argument, or give it a value in DEFAULT. For a literal %, write %%.`,
      },
    )
  }

  #variable(name: string, fallback: Piece[] | undefined, owner: Owner): string {
    const { environment } = this.#surroundings
    const found = environment.get(name)
    // As in a shell, `:-` also stands in for a variable that is empty.
    if (fallback && !found?.value) return this.#join(fallback, owner)
    if (!found) {
      const hint = didYouMean(name, environment.names())
      const error = new UserError(`The environment variable ${name} is not set.`, {
        place: placeOf(owner),
        remedy: `${hint}Set it, put it in .env, or give a fallback: \${${name}:-value}.`,
      })
      throw Object.assign(error, { variable: name })
    }
    owner.sources.add({ kind: 'environment', name, ...found })
    return found.value
  }

  #counted(value: unknown, owner: Owner): unknown {
    if ((this.#surroundings.allowance.bytes -= sizeOf(value)) >= 0) return value
    throw tooLarge('Substitutions expand past', placeOf(owner))
  }
}

const placeOf = ({ section, path }: Owner): Place => section.placeOf(...path)
