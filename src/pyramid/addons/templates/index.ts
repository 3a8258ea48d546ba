import { PHASE1_CONFIG, resolveAsset, type Configurator } from '../../../index.ts'
import type { TemplateEngine } from './engine.ts'
import type { Jinja2Filter } from './engines/jinja2.ts'
import { BUILT_IN_EXTENSIONS, Templates, type EngineSource } from './templates.ts'

export { getRenderer, render, renderToResponse } from '../../../index.ts'
export type { CompiledTemplate, TemplateEngine, TemplateFile } from './engine.ts'

declare module '../../../index.ts' {
  interface Configurator {
    /**
     * Renders files that end in `extension` with an engine, with the one that a function loads when the first template
     * needs it, or with that of a built-in extension: `addTemplateEngine('.html', '.jinja2')`.
     */
    addTemplateEngine(
      extension: string,
      engine: TemplateEngine | (() => TemplateEngine | Promise<TemplateEngine>) | string,
    ): void
    addJinja2Filter(name: string, filter: Jinja2Filter): void
    /** Folders that hold `LOCALE/LC_MESSAGES/DOMAIN.po`. A later one overrides the messages of an earlier one. */
    addTranslationDirs(...folders: string[]): void
  }
}

export async function includeme(config: Configurator): Promise<void> {
  const templates = new Templates(config.registry)
  config.addDirective('addTemplateEngine', (caller: Configurator, extension: string, engine: EngineSource) => {
    caller.addRenderer(extension.replace(/^\.?/, '.'), templates.rendererFactory(engine, caller.callerPlace()))
  })
  config.addDirective('addJinja2Filter', (caller: Configurator, name: string, filter: Jinja2Filter) => {
    caller.action(`Jinja2 filter ${name}`, () => void templates.jinja2Filters.set(name, filter), {
      order: PHASE1_CONFIG,
    })
  })
  config.addDirective('addTranslationDirs', (caller: Configurator, ...folders: string[]) => {
    const place = caller.callerPlace()
    for (const folder of folders)
      caller.action(null, () => templates.catalogues.add(resolveAsset(folder, { from: place }), place))
  })
  for (const folder of templates.folders('templates.translation_dirs')) await templates.catalogues.add(folder, null)
  for (const extension of BUILT_IN_EXTENSIONS) config.addRenderer(extension, templates.rendererFactory(extension, null))
  await templates.loadFilters(config)
}
