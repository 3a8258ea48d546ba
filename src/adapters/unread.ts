// The doubts about routes that no adapter reads.
import { formatPlace, type Site } from '../base/index.ts'
import { otherFrameworkIn } from '../base/other-frameworks.ts'
import { dependenciesOf, loadedFiles, packageOf } from '../load/index.ts'
import type { AppModel, Doubt } from '../model/index.ts'
import { definitionSite } from '../process/inspector.ts'
import { textOf } from '../source/index.ts'
import { packageAt } from './common/naming/package-name.ts'
import { unseenLoad } from './common/recording/unseen-load.ts'
import { core as nest } from './nest/internals.ts'

type Packages = Record<string, unknown>

function dependenciesAround(entry: string): Packages {
  const project = packageOf(entry)
  return project ? dependenciesOf(project) : {}
}

const loadedPackages = (): Packages =>
  Object.fromEntries(loadedFiles().map(file => [packageAt({ file, line: 1, column: 1 }), true]))

/** The framework that the project depends on and has loaded. */
function frameworkInUse(dependencies: Packages): string | undefined {
  if (!otherFrameworkIn(dependencies)) return undefined
  const loaded = loadedPackages()
  return otherFrameworkIn(Object.fromEntries(Object.entries(dependencies).filter(([name]) => loaded[name])))
}

export function unreadBareApp(model: AppModel, entry: string, site: Site): Doubt | undefined {
  if (!model.routes().some(({ opaque }) => opaque)) return undefined
  const dependencies = dependenciesAround(entry)
  const name = frameworkInUse(dependencies) ?? otherFrameworkIn(loadedPackages()) ?? otherFrameworkIn(dependencies)
  const cause = name
    ? `This app uses ${name}, whose routes p does not read`
    : 'This app is a plain function, whose routes p cannot read'
  const message = `${cause}, so one row stands for all of them. p request, serve, shell and run work as usual.`
  return { kind: 'incomplete', message, site }
}

/** A copy of Nest that was not seen loading leaves only the Express or Fastify app beneath it to be recognised. */
function hidesNest(model: AppModel): boolean {
  if (nest.file !== undefined || !('getMetadata' in Reflect)) return false
  return model.chain().chain.some(({ fn }) => fn && textOf(fn).includes('exceptionsHandler.next('))
}

/** For an app that an adapter reads, but that hands some requests to another framework, as Next.js's custom server does. */
export function unreadBeside(model: AppModel, entry: string): Doubt | undefined {
  if (hidesNest(model)) return unseenLoad('NestJS', 'its controllers, guards and pipes are missing')
  const { connect: _middlewareOnly, ...dependencies } = dependenciesAround(entry)
  const name = frameworkInUse(dependencies)
  return name ? { kind: 'incomplete', message: `This app also uses ${name}, whose routes p does not read.` } : undefined
}

export function unreadWrapper(wrapper: Function): Doubt {
  const site = definitionSite(wrapper)
  const place = site ? ` (${formatPlace(site)})` : ''
  const message = `The function around the app${place} may answer some requests by itself. Those are not listed.`
  return { kind: 'incomplete', message, site }
}
