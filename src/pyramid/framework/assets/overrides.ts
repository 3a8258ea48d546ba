import { existsSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { callerSite, shortPath, type Place } from '../../../base/index.ts'
import { PHASE1_CONFIG } from '../configuration/actions.ts'
import type { Configurator } from '../configuration/configurator.ts'
import { ConfigurationError } from '../configuration/errors.ts'
import type { Registry } from '../registry.ts'
import { inWorkingFolder, locate, packageRoot, segmentsWithin } from './asset-spec.ts'
import { assetsOf } from './state.ts'

export interface Source {
  path: string
  /** The folder or file that was named as a source, which `path` is in. */
  root: string
}

/** Where overrides say to look for a path, in the order to try. */
export function replacementsFor(registry: Registry, path: string): Source[] {
  return assetsOf(registry).overrides.flatMap(({ replaced, replacement }) => {
    const rest = segmentsWithin(replaced, path)
    return rest ? [{ path: join(replacement, ...rest), root: replacement }] : []
  })
}

export function overridden(registry: Registry, path: string): string {
  return replacementsFor(registry, path).find(source => existsSync(source.path))?.path ?? path
}

/**
 * The absolute path for `package:path` or for a path, which need not exist. A relative one starts at the file `from`,
 * by default the caller's. With a `registry`, that app's overrides apply.
 */
export function resolveAsset(
  spec: string,
  { from, registry }: { from?: string | Place | null | undefined; registry?: Registry | undefined } = {},
): string {
  const path = locate(spec, typeof from === 'string' ? { file: from } : (from ?? callerSite()))
  return registry ? overridden(registry, path) : path
}

/** A bare name is a whole package, where there is one of that name. */
function locateEnd(spec: string, place: Place | null): string {
  const isName = /^(?:@[\w.~-]+\/)?\w[\w.~-]*$/.test(spec)
  return (isName && packageRoot(spec, place?.file ?? inWorkingFolder())) || locate(spec, place)
}

export function overrideAsset(config: Configurator, toOverride: string, overrideWith: string): void {
  const place = config.callerPlace()
  const [replaced, replacement] = [locateEnd(toOverride, place), locateEnd(overrideWith, place)]
  const [old, fresh] = [replaced, replacement].map(path => statSync(path, { throwIfNoEntry: false }))
  if (replaced === replacement) {
    throw new ConfigurationError(`"${toOverride}" cannot be overridden with itself.`, {
      place,
      remedy: 'Name another file or folder.',
    })
  }
  if (!fresh) {
    const remedy = 'A path is relative to the file that names it.'
    throw new ConfigurationError(`There is no ${shortPath(replacement)} to override "${toOverride}" with.`, {
      place,
      remedy,
    })
  }
  if (old && old.isDirectory() !== fresh.isDirectory()) {
    const remedy = 'Override a file with a file, and a folder with a folder.'
    throw new ConfigurationError(
      `"${toOverride}" is ${old.isDirectory() ? '' : 'not '}a folder, unlike "${overrideWith}".`,
      {
        place,
        remedy,
      },
    )
  }
  const register = (): void => void assetsOf(config.registry).overrides.unshift({ replaced, replacement })
  config.action(null, register, { order: PHASE1_CONFIG })
}
