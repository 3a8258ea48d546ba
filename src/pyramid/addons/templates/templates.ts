// The templates of one app: which engine reads which file, loaded when the first template needs it.
import { resolve } from 'node:path'
import { UserError, didYouMean, type Place } from '../../../base/index.ts'
import {
  asBool,
  asList,
  lookupSetting,
  resolveAsset,
  type Configurator,
  type HttpRequest,
  type Registry,
  type RendererFactory,
} from '../../../index.ts'
import { SETTINGS_FILE } from '../../../base/keys.ts'
import { functionSetting } from '../function-setting.ts'
import type { TemplateEngine } from './engine.ts'
import type { Jinja2Filter } from './engines/jinja2.ts'
import { Catalogues } from './i18n/catalogues.ts'
import { Library, type LibraryOptions } from './library.ts'
import type { Translator } from './page/translation.ts'
import { rendererOf } from './renderer.ts'

/** An engine, a function that loads one, or a built-in extension. */
export type EngineSource = TemplateEngine | (() => TemplateEngine | Promise<TemplateEngine>) | string

/** `from` is the first file that names a template of the engine, at `place`. */
type BuiltIn = (app: Templates, from: string, place: Place | null) => Promise<TemplateEngine<any>>

const jinja2: BuiltIn = async app =>
  (await import('./engines/jinja2.ts')).jinja2Engine({
    filters: app.jinja2Filters,
    trimBlocks: asBool(app.setting('jinja2.trim_blocks')),
    lstripBlocks: asBool(app.setting('jinja2.lstrip_blocks')),
  })
const xslt: BuiltIn = async (_app, from, place) => (await import('./engines/xslt.ts')).xsltEngine(from, place)

const BUILT_IN = new Map<string, BuiltIn>([
  ['.pt', async () => (await import('./engines/page.ts')).pageEngine],
  ['.txt', async () => (await import('./engines/text.ts')).textEngine],
  ['.eta', async () => (await import('./engines/eta.ts')).etaEngine],
  ['.jinja2', jinja2],
  ['.xsl', xslt],
  ['.xslt', xslt],
])

export const BUILT_IN_EXTENSIONS = [...BUILT_IN.keys()]

/** Stands in for the file that names a path, where no file does. */
const inWorkingFolder = (): string => resolve('package.json')

function loaderOf(source: EngineSource, place: Place | null): BuiltIn {
  if (typeof source === 'function') return async () => source()
  if (typeof source !== 'string') return async () => source
  const builtIn = BUILT_IN.get(source)
  if (builtIn) return builtIn
  const remedy = `${didYouMean(source, BUILT_IN_EXTENSIONS)}The built-in ones are ${BUILT_IN_EXTENSIONS.join(', ')}.`
  throw new UserError(`There is no template engine "${source}".`, { place, remedy })
}

/** `jinja2.filters`: a mapping from name to spec, or lines of `name = spec`. */
function namedSpecs(setting: unknown): [string, unknown][] {
  if (typeof setting !== 'string') return Object.entries(setting ?? {})
  return asList(setting, { flatten: false }).map(line => [
    line.split('=', 1)[0]!.trim(),
    line.slice(line.indexOf('=') + 1).trim(),
  ])
}

export class Templates {
  readonly jinja2Filters = new Map<string, Jinja2Filter>()
  readonly catalogues: Catalogues
  readonly #registry: Registry
  readonly #options: LibraryOptions
  readonly #libraries = new Map<BuiltIn, Promise<{ engine: TemplateEngine; library: Library }>>()

  constructor(registry: Registry) {
    this.#registry = registry
    this.#options = {
      folders: this.folders('templates.directories', 'jinja2.directories'),
      reload: asBool(this.setting('pyramid.reload_templates')),
      resolveAsset: (name, from) => resolveAsset(name, { from, registry }),
    }
    this.catalogues = new Catalogues(registry, this.#options.reload)
  }

  /** The folders that these settings list, relative to the deployment file. */
  folders(...settings: string[]): string[] {
    const from = (this.#registry.settings as { [SETTINGS_FILE]?: string })[SETTINGS_FILE] ?? inWorkingFolder()
    return settings
      .flatMap(name => asList(this.setting(name), { flatten: false }))
      .map(folder => resolveAsset(folder, { from }))
  }

  #translatorFor(request: HttpRequest | null | undefined): Translator | undefined {
    if (this.catalogues.isEmpty) return undefined
    return (id, { target, domain, context = '' }) => {
      const locale = target ?? request?.localeName ?? this.#registry.settings['pyramid.default_locale_name']
      return this.catalogues.find(locale, domain || 'messages', context, id)
    }
  }

  setting(name: string): unknown {
    return lookupSetting(this.#registry.settings, name)
  }

  async loadFilters(config: Configurator): Promise<void> {
    for (const [name, spec] of namedSpecs(this.setting('jinja2.filters'))) {
      const filter = await functionSetting<Jinja2Filter>(config, `jinja2.filters.${name}`, spec)
      if (filter) this.jinja2Filters.set(name, filter)
    }
  }

  rendererFactory(source: EngineSource, addedAt: Place | null): RendererFactory {
    const load = loaderOf(source, addedAt)
    return async ({ name, place }) => {
      const from = place?.file ?? inWorkingFolder()
      if (!this.#libraries.has(load)) {
        this.#libraries.set(
          load,
          load(this, from, place).then(engine => ({ engine, library: new Library(engine, this.#options) })),
        )
      }
      const { engine, library } = await this.#libraries.get(load)!
      return rendererOf(name, library.load(name, from, place), engine, request => this.#translatorFor(request))
    }
  }
}
