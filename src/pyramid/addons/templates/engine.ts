/** The names that a template can use: the view's, `request`, `context`, `view`, and what `BeforeRender` added. */
export type Values = Record<string, unknown>

export interface CompiledTemplate {
  (values: Values): string | Promise<string>
  /** Wins over the engine's. */
  contentType?: string | undefined
  /** Parts that render by themselves, which `file#name` names. */
  macros?: Record<string, CompiledTemplate> | undefined
}

/** The template that is being compiled. */
export interface TemplateFile<Compiled = CompiledTemplate> {
  /** Its absolute path. */
  readonly file: string
  /**
   * Another template of the same engine, named as from this one, at `line`. Called while compiling, it makes a missing
   * template fail at start-up. The function that it returns gives the template's latest version.
   */
  load(name: string, line?: number): () => Compiled
  /** The path of a template named as from this one, if it exists. */
  find(name: string): string | undefined
  /** Reads a file that becomes part of this template, so that an edit to it compiles this one again. */
  read(file: string): string
}

export interface TemplateEngine<Compiled extends CompiledTemplate = CompiledTemplate> {
  /** `text/html` unless given. */
  contentType?: string | undefined
  /** Called once per file, and again after an edit if `pyramid.reload_templates` is on. */
  compile(source: string, template: TemplateFile<Compiled>): Compiled
}
