import type { TemplateEngine } from '../engine.ts'
import { Expressions } from '../page/expressions.ts'
import { Code, link, type PageTemplate } from '../page/program.ts'

/** Plain text with the `${…}` of page templates, and no escaping. */
export const textEngine: TemplateEngine<PageTemplate> = {
  contentType: 'text/plain',
  compile(source, template) {
    const expressions = new Expressions(source, template)
    const code = new Code()
    for (const part of expressions.parts({ text: source, start: 0 })) {
      if (part.kind === 'text') code.text(part.text)
      else code.write(`$toText(${expressions.interpolation(part).code})`)
    }
    return link({ fragments: [code], macros: new Map(), sites: expressions.sites }, template)
  },
}
