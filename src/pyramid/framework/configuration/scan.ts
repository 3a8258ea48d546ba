import { readFileSync, readdirSync, realpathSync, statSync } from 'node:fs'
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { shortPath, type Place } from '../../../base/index.ts'
import { writtenDecorators } from '../../../source/written-decorators.ts'
import { importFile, resolveModule } from '../../../load/index.ts'
import { isClass, listOf, nameOf } from '../callables.ts'
import type { Configurator } from './configurator.ts'
import { declarations, type Declaration } from './declarations.ts'
import { ConfigurationError } from './errors.ts'
import { fileOf } from './specs.ts'

type Ignore = string | RegExp | ((file: string) => boolean)

export interface ScanOptions {
  /** Files and folders to leave out: a path relative to the scanned folder, or a test of such a path. */
  ignore?: Ignore | readonly Ignore[] | undefined
}

const MODULE = /\.[cm]?[jt]sx?$/
const NEVER_SCANNED = /^\.|^(?:node_modules|tests?|__tests__)$|\.(?:d|test|spec)\.[cm]?[jt]sx?$/
/** Beside a `package.json`, these hold copies of the source. */
const BUILD_OUTPUT = /^(?:build|coverage|dist)$/
const DECLARES = /[vV]iewConfig|\bsubscriber(?:[(<]| as )/

export async function scan(
  config: Configurator,
  target: string | URL | object | undefined,
  options: ScanOptions,
  place: Place | null,
): Promise<void> {
  /** The names under which values are exported. */
  const exported = new Map<unknown, string>()
  const files = new Set<string>()
  const collect = (exports: object): void => {
    for (const [name, value] of Object.entries(exports))
      if (name !== 'default' || !exported.has(value)) exported.set(value, name)
  }

  if (typeof target === 'object' && !(target instanceof URL)) {
    const module = await target
    collect(typeof module === 'function' ? { default: module } : module)
  } else if (typeof target === 'function') exported.set(target, nameOf(target))
  else {
    for (const file of filesOf(target, options, place)) {
      files.add(file)
      // The calling module may be awaiting this scan at its top level, and then importing it would never end.
      if (file === place?.file && unplaced(files, exported).every(each => each.place?.file !== file)) continue
      const exports = await importFile(file)
      collect(exports)
      if (typeof exports.default === 'object' && exports.default !== null) collect(exports.default)
    }
  }
  register(config, files, exported)
}

function filesOf(target: string | URL | undefined, { ignore }: ScanOptions, place: Place | null): string[] {
  const from = fileOf(place)
  const text = target instanceof URL || target?.startsWith('file:') ? fileURLToPath(target) : (target ?? '.')
  const isPath = text.startsWith('.') || isAbsolute(text)
  const path = resolve(dirname(from), text)
  if (!isPath || !statSync(path, { throwIfNoEntry: false })?.isDirectory()) return [resolveModule(text, from, place)]

  const folder = realpathSync(path)
  const isIgnored = (file: string): boolean => {
    const name = relative(folder, file).replaceAll(sep, '/')
    return listOf(ignore).some(rule => {
      if (typeof rule === 'string') return [file, file.replace(MODULE, '')].includes(resolve(folder, rule))
      return typeof rule === 'function' ? rule(name) : name.search(rule) !== -1
    })
  }
  const files = walk(folder, isIgnored)
  // The caller's own folder tends to hold scripts and entry points too, which must not run.
  const holdsCaller = !relative(folder, from).startsWith('..')
  return holdsCaller ? files.filter(file => DECLARES.test(readFileSync(file, 'utf8'))) : files
}

function walk(folder: string, isIgnored: (file: string) => boolean): string[] {
  const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1))
  const isPackage = entries.some(({ name }) => name === 'package.json')
  return entries.flatMap(entry => {
    const path = join(folder, entry.name)
    if (NEVER_SCANNED.test(entry.name) || (isPackage && BUILD_OUTPUT.test(entry.name)) || isIgnored(path)) return []
    return entry.isDirectory() ? walk(path, isIgnored) : MODULE.test(entry.name) ? [path] : []
  })
}

/** Where `Symbol.metadata` is missing, compilers fall back on the registered symbol. */
const METADATA: symbol = Reflect.get(Symbol, 'metadata') ?? Symbol.for('Symbol.metadata')

/** Finds what a declaration is on. A member's class must be exported, or have a decorator of its own. */
function targetFinder(exported: Map<unknown, string>): (declaration: Declaration) => Function | undefined {
  const owners = new Map<unknown, Function>()
  for (const owner of [...exported.keys(), ...declarations().map(each => each.target)]) {
    if (typeof owner !== 'function' || !owner.prototype) continue
    if (Object.hasOwn(owner, METADATA)) owners.set(Reflect.get(owner, METADATA), owner)
    for (const holder of [owner, owner.prototype]) {
      for (const { value } of Object.values(Object.getOwnPropertyDescriptors(holder))) owners.set(value, owner)
    }
  }
  return ({ target, clues }) => target ?? clues?.map(clue => owners.get(clue)).find(Boolean)
}

/** The declarations on methods, in these files, whose class is not known. */
function unplaced(files: Set<string>, exported: Map<unknown, string>): Declaration[] {
  const targetOf = targetFinder(exported)
  return declarations().filter(each => each.clues && files.has(each.place?.file ?? '') && !targetOf(each))
}

/** Under `experimentalDecorators` the compiler moves a decorator and forgets its position, so the source is read. */
function placeWritten(declaration: Declaration, target: Function): Place | null {
  const { place, decorator, attr, clues } = declaration
  if (!place || clues || !isClass(target)) return place
  const stacked = declarations().filter(
    each => each.target === target && each.attr === attr && each.decorator === decorator,
  )
  const written = writtenDecorators(place.file, target.name, attr)?.filter(
    ({ name }) => name.toLowerCase() === decorator.toLowerCase(),
  )
  return written?.[stacked.indexOf(declaration)] ?? place
}

function register(config: Configurator, files: Set<string>, exported: Map<unknown, string>): void {
  const [lost] = unplaced(files, exported)
  if (lost) {
    throw new ConfigurationError(
      `The class of the method ${lost.attr} was not found in ${shortPath(lost.place!.file)}.`,
      {
        place: lost.place,
        remedy: 'Export the class, and put decorators that replace the method beneath this one.',
      },
    )
  }
  const targetOf = targetFinder(exported)
  const done = config.registry.slot(scan, () => new Set<Declaration>())
  for (const declaration of declarations()) {
    const { place, attr, isStatic } = declaration
    const target = targetOf(declaration)
    if (!target || done.has(declaration) || !(exported.has(target) || files.has(place?.file ?? ''))) continue
    done.add(declaration)
    const name = exported.get(target)
    const written = placeWritten(declaration, target)
    if (isStatic)
      declaration.register(config.at(written), Reflect.get(target, attr!).bind(target), {
        label: `${target.name}.${attr}`,
      })
    else
      declaration.register(config.at(written), target, {
        attr,
        label: target.name || name === 'default' ? undefined : name,
      })
  }
}
