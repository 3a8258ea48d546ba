import type { CompiledTemplate, TemplateEngine, Values } from '../engine.ts'
import { Compiler } from '../jinja2/compiler.ts'
import type { Callable } from '../jinja2/keywords.ts'
import { piecesOf, type WhiteSpace } from '../jinja2/lexer.ts'
import { filtersWith } from '../jinja2/library/filters.ts'
import { GLOBALS } from '../jinja2/library/globals.ts'
import { Scope, type Unit } from '../jinja2/scope.ts'
import { renderPage, STATEMENTS } from '../jinja2/statements/index.ts'
import { failureAt } from '../template-error.ts'

export type Jinja2Filter = Callable

export interface Jinja2Options extends WhiteSpace {
  filters: Map<string, Jinja2Filter>
}

export function jinja2Engine(options: Jinja2Options): TemplateEngine<CompiledTemplate & Unit> {
  const language = { statements: STATEMENTS, filters: filtersWith(options.filters) }
  return {
    compile(source, template) {
      const unit = new Compiler(piecesOf(source, template.file, options), template, language).compile()
      function render(values: Values): string {
        try {
          return renderPage(unit, new Scope(GLOBALS, { _: values.gettext ?? GLOBALS.get('_'), ...values })).text
        } catch (error) {
          throw failureAt({ file: template.file, line: 1 }, error)
        }
      }
      return Object.assign(render, unit)
    },
  }
}
