import { realpathSync } from 'node:fs'
import { join } from 'node:path'
import { didYouMean, isUserError, shortPath, UserError, type Place } from '../../../base/index.ts'
import { resolveAsset, type Configurator } from '../../../index.ts'
import { textsOf } from './attributes.ts'
import { ifConditionHolds } from './conditions.ts'
import { DIRECTIVES } from './directives.ts'
import { folderOf, isFile, specOf } from './dotted-name.ts'
import { readXml, type Declaration } from './read-xml.ts'

export const DEFAULT_FILE = 'configure.zcml'

/** Older files begin by including the directives themselves. */
const BUILT_IN = /^(?:repoze\.bfg\.includes|pyramid\.includes|pyramid_zcml|pyramidion\/zcml)$/
const STRUCTURE = ['configure', 'include', 'includeOverrides']

const loadedFiles = new WeakMap<object, Set<string>>()

/** Each file is read once per app, which also ends a circle of includes. */
export async function loadFile(config: Configurator, path: string, namedAt: Place | null): Promise<void> {
  if (!isFile(path)) {
    throw new UserError(`There is no file ${shortPath(path)}.`, {
      place: namedAt,
      remedy: 'A path is relative to the file that names it.',
    })
  }
  const file = realpathSync.native(path)
  const loaded = loadedFiles.get(config.registry) ?? new Set()
  if (loaded.has(file)) return
  loadedFiles.set(config.registry, loaded.add(file))
  await apply(config, await readXml(file, Number(config.registry.settings['pyramid.max_depth'])))
}

async function include(config: Configurator, declaration: Declaration): Promise<void> {
  const { place } = declaration
  const {
    package: name,
    file,
    routePrefix,
  } = Object.fromEntries(textsOf(declaration, ['package', 'file', 'routePrefix']))
  if (name === undefined && file === undefined) {
    throw new UserError(`<${declaration.name}> names nothing.`, { place, remedy: 'Add file="…" or package="…".' })
  }
  if (name !== undefined && BUILT_IN.test(name)) return
  const folder = name === undefined ? undefined : folderOf(name, place)
  const inPackage = folder && ['', 'src'].map(inner => join(folder, inner, file ?? DEFAULT_FILE)).find(isFile)
  if (name !== undefined && !inPackage) {
    if (file === undefined) return void (await config.include(specOf(name, place), { routePrefix }))
    throw new UserError(`There is no file ${file} in "${name}".`, {
      place,
      remedy: 'Check both names, and that the package is installed.',
    })
  }
  const path = inPackage || resolveAsset(file!.replaceAll('\\', '/'), { from: place })
  // At the level of the including file, its declarations win over those of ordinary includes.
  if (declaration.name === 'includeOverrides' && routePrefix === undefined) return loadFile(config, path, place)
  await config.include(included => loadFile(included, path, place), { routePrefix })
}

async function apply(config: Configurator, written: Declaration): Promise<void> {
  const declaration = ifConditionHolds(config, written)
  if (!declaration) return
  const { name, children, place } = declaration
  if (!STRUCTURE.includes(name) && !Object.hasOwn(DIRECTIVES, name)) {
    const known = [...STRUCTURE, ...Object.keys(DIRECTIVES)]
    throw new UserError(`<${name}> is no ZCML directive.`, {
      place,
      remedy: `${didYouMean(name, known)}There are: ${known.join(', ')}.`,
    })
  }
  if (name === 'configure') {
    textsOf(declaration, ['i18nDomain'])
    for (const child of children) await apply(config, child)
  } else if (children[0]) {
    throw new UserError(`<${name}> cannot hold <${children[0].name}>.`, {
      place: children[0].place,
      remedy: `Close <${name}> first.`,
    })
  } else {
    try {
      await (DIRECTIVES[name] ?? include)(config.at(place), declaration)
    } catch (error) {
      // A policy's constructor knows of no XML line, and would name the call that loaded the file.
      if (!name.endsWith('policy') || !isUserError(error)) throw error
      throw new UserError(error.problem, { place, remedy: error.remedy, cause: error.cause })
    }
  }
}
