import type { TemplateEngine } from '../engine.ts'
import { PageCompiler } from '../page/compiler.ts'
import { Expressions } from '../page/expressions.ts'
import { link, type PageTemplate } from '../page/program.ts'

export const pageEngine: TemplateEngine<PageTemplate> = {
  compile: (source, template) => link(new PageCompiler(source, new Expressions(source, template)).compile(), template),
}
