import { existsSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { UserError, didYouMean, isUserError, printable, shortPath, type Place } from '../../base/index.ts'
import { resolveModule, splitFragment, type Spec } from '../../load/index.ts'
import { asList } from '../../base/settings.ts'
import { specFor, type Role } from './built-ins.ts'
import type { RawSection } from './deployment-file.ts'
import {
  expand,
  placeOfEntry,
  readEntries,
  takeText,
  withoutComment,
  type Context,
  Entries,
  type Written,
} from './entries.ts'
import type { Files } from './files.ts'
import { findSection, missingSection } from './find-section.ts'
import { DEEPEST_NESTING, MOST_PARTS, deepestFiles } from '../limits.ts'
import { missingFile } from '../../discover/missing-file.ts'
import type { Settings } from '../plan.ts'
import { splitSectionName } from './section-names.ts'

/** One factory, with the entries of every section that led to it. */
export interface Part {
  name: string
  heading: Place
  spec: Spec
  entries: Entries
  globals: Settings
  trail: Trail
}

/** Outermost first. The last is what was asked for, and the others are the filters around it. */
export type Chain = Part[]

/** The sections that were passed on the way to one, and how many `config:` references. */
export interface Trail {
  sections: RawSection[]
  files: number
}

const FACTORY_KEY = /^(paste\.)?((app|filter|filter_app|composite?|server)_factory|server_runner)$/
const PACKAGE_NAME = /^(?!.*\.[cm]?[jt]sx?$)\w[\w.-]*$/

export const namesFactory = ({ table }: RawSection): boolean =>
  [...table.keys()].some(key => key === 'use' || FACTORY_KEY.test(key))

/** Follows `use`, `next`, `pipeline` and `filter-with` from section to section and from file to file. */
export class References {
  #files: Files
  #followed = 0

  constructor(files: Files) {
    this.#files = files
  }

  /** A section that must exist. */
  section(
    name: string,
    role: Role,
    context: Context,
    asked?: Place,
    trail: Trail = { sections: [], files: 0 },
  ): Promise<Chain> {
    const section = findSection(context.file, role, name)
    if (!section) throw missingSection(context.file, role, name, asked)
    return this.#enter(section, role, context, asked ?? section.placeOf(), trail)
  }

  /** `config:file#section`, a section's name, or a spec. */
  async follow(text: string, role: Role, context: Context, place: Place, trail: Trail): Promise<Chain> {
    if (++this.#followed > MOST_PARTS) {
      throw new UserError(`The deployment has more references than the limit of ${MOST_PARTS}.`, {
        place,
        remedy: 'Use fewer.',
      })
    }
    if (text.startsWith('config:'))
      return this.#otherFile(text.slice('config:'.length).trim(), role, context, place, trail)
    const section = findSection(context.file, role, text)
    const isPackageName = PACKAGE_NAME.test(text)
    // In `[filter:helmet]`, `use = helmet` means the package.
    const meansPackage = isPackageName && (!section || section === trail.sections.at(-1)) && isInstalled(text, place)
    if (section && !meansPackage) return this.#enter(section, role, context, place, trail)
    if (isPackageName && !meansPackage) throw missingSection(context.file, role, text, place, true)
    return [
      {
        name: text,
        heading: place,
        spec: specFor(text, role, place),
        entries: new Entries(),
        globals: context.globals,
        trail,
      },
    ]
  }

  async #otherFile(target: string, role: Role, context: Context, place: Place, trail: Trail): Promise<Chain> {
    if (trail.files >= deepestFiles()) {
      throw new UserError(`config: references go deeper than the limit of ${deepestFiles()}.`, {
        place,
        remedy: 'Use fewer files, or set P_MAX_CONFIG_DEPTH in the environment.',
      })
    }
    const [written, name = 'main'] = splitFragment(target)
    const path = resolve(dirname(context.file.path), written)
    if (!existsSync(path)) throw missingFile(path, place)
    return this.section(name, role, await this.#files.open(path, context.globals), place, {
      ...trail,
      files: trail.files + 1,
    })
  }

  async #enter(section: RawSection, role: Role, outer: Context, asked: Place, before: Trail): Promise<Chain> {
    const trail = extend(before, section, asked)
    const { entries, additions, context } = readEntries(section, outer, this.#files.surroundings)
    const follow = (taken: Written | undefined, as: Role): Promise<Chain> | Chain =>
      taken ? this.follow(taken.text, as, context, taken.place, trail) : []
    const [kind, name = ''] = splitSectionName(section.name)

    const around = role === 'server' ? [] : await follow(takeText(entries, 'filter-with'), 'filter')
    if (kind === 'pipeline') return [...around, ...(await this.#pipeline(section, entries, context, trail))]
    const next = kind === 'filter-app' ? takeText(entries, 'next') : undefined
    if (kind === 'filter-app' && !next)
      throw missingKey(section, entries, 'next', 'Name the app that the filter stands before.')

    const chain = await follow(takeFactory(section, entries, role), next ? 'filter' : role)
    const inner = chain.pop()!
    const isOwn = inner.trail === trail
    const inherits = !inner.entries.isEmpty
    if (inherits) for (const key of entries.keys()) inner.entries.set(key, entries.get(key)!)
    const part = {
      ...inner,
      // A section that only passes on to a pipeline leaves that pipeline's app its own name.
      ...(isOwn || chain.length === 0 ? { name, heading: section.placeOf() } : {}),
      entries: inherits ? inner.entries : entries,
      globals: { ...inner.globals, ...additions },
    }
    return [...around, ...chain, part, ...(await follow(next, 'app'))]
  }

  async #pipeline(section: RawSection, entries: Entries, context: Context, trail: Trail): Promise<Chain> {
    const entry = entries.get('pipeline')
    const written = entry && expand(entry).value
    const names = asList(typeof written === 'string' ? withoutComment(written) : written)
    if (!entry || names.length === 0)
      throw missingKey(section, entries, 'pipeline', 'List its filters and then its app.')
    const extra = entries.where(key => key !== 'pipeline')[0]?.[1]
    if (extra) {
      throw new UserError(`A pipeline takes no settings, but has "${printable(extra.key)}".`, {
        place: placeOfEntry(extra),
        remedy: 'Move it to the section of the app or the filter that it is for.',
      })
    }
    const chain: Chain = []
    for (const [index, name] of names.entries()) {
      const place = section.placeOf('pipeline', index)
      if (typeof name !== 'string') {
        throw new UserError("An entry of a pipeline must be a section's name or a spec.", {
          place,
          remedy: 'Give a filter with settings a section of its own.',
        })
      }
      chain.push(
        ...(await this.follow(name.trim(), index === names.length - 1 ? 'app' : 'filter', context, place, trail)),
      )
    }
    return chain
  }
}

function extend({ sections, files }: Trail, section: RawSection, place: Place): Trail {
  if (sections.includes(section)) {
    const cycle = [...sections.slice(sections.indexOf(section)), section]
    const spansFiles = cycle.some(each => each.placeOf().file !== place.file)
    const names = cycle.map(each => (spansFiles ? `${shortPath(each.placeOf().file)}#${each.name}` : each.name))
    throw new UserError(`Sections use each other in a cycle: ${printable(names.join(' → '))}.`, {
      place,
      remedy: 'Let one of them name a module or an installed package instead.',
    })
  }
  if (sections.length - files >= DEEPEST_NESTING) {
    throw new UserError(`Sections use each other deeper than the limit of ${DEEPEST_NESTING}.`, {
      place,
      remedy: 'Use fewer.',
    })
  }
  return { sections: [...sections, section], files }
}

/** `use`, or in its place a key such as `paste.app_factory = module:name`. */
function takeFactory(section: RawSection, entries: Entries, role: Role): Written {
  const use = takeText(entries, 'use')
  if (use) return use
  const [key, another] = [...entries.keys()].filter(each => FACTORY_KEY.test(each))
  if (another) {
    throw new UserError(`Both "${key}" and "${another}" name a factory.`, {
      place: section.placeOf(another),
      remedy: 'Keep one.',
    })
  }
  if (key) {
    const { text, place } = takeText(entries, key)!
    return { text: /^(?!egg:|call:|config:).+:[\w$.]+$/.test(text) ? `call:${text}` : text, place }
  }
  const usual =
    role === 'server' ? 'pyramidion#http' : section.name.startsWith('composite:') ? 'pyramidion#urlmap' : undefined
  if (!usual)
    throw missingKey(section, entries, 'use', 'Name its module, such as ./src/app.ts, a package or another section.')
  return { text: usual, place: section.placeOf() }
}

function missingKey(section: RawSection, entries: Entries, key: string, remedy: string): UserError {
  const misspelt = [...entries.keys()].find(other => didYouMean(other, [key]) && other !== key)
  return new UserError(`The section "${printable(section.name)}" has no "${key}".`, {
    place: misspelt ? section.placeOf(misspelt) : section.placeOf(),
    remedy: misspelt ? `It has "${printable(misspelt)}". ${didYouMean(misspelt, [key]).trim()}` : remedy,
  })
}

function isInstalled(name: string, place: Place): boolean {
  try {
    resolveModule(name, place.file, place)
    return true
  } catch (error) {
    if (isUserError(error)) return false
    throw error
  }
}
