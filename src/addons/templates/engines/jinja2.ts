import { messageOf } from '../../../errors/index.ts'
import type { CompiledTemplate, TemplateEngine, TemplateFile } from '../engine.ts'
import { TemplateError, type ExpressionSite } from '../template-error.ts'
import { addJinja2Filters } from './jinja2-filters.ts'
import { compileTemplate, nunjucks, type SyntaxNode } from './nunjucks.ts'

export type Jinja2Filter = (value: never, ...args: never[]) => unknown

export interface Jinja2Options {
  filters: Map<string, Jinja2Filter>
  trimBlocks: boolean
  lstripBlocks: boolean
}

interface Jinja2Template extends CompiledTemplate {
  inner: InstanceType<typeof nunjucks.Template>
}

const NOTHING = {
  render: (_values: unknown, _frame: unknown, done: (error: null, text: string) => void) => done(null, ''),
}

/** The tag that holds a position, which counts from 0. */
function siteAt(file: string, lines: string[], lineno: number, colno: number): ExpressionSite {
  const line = lines[lineno] ?? ''
  const start = Math.max(0, line.lastIndexOf('{{', colno), line.lastIndexOf('{%', colno))
  return { file, line: lineno + 1, expression: /^.*?[}%]\}|.*/.exec(line.slice(start))![0] }
}

export function jinja2Engine({ filters, trimBlocks, lstripBlocks }: Jinja2Options): TemplateEngine<Jinja2Template> {
  const files = new Map<string, TemplateFile<Jinja2Template>>()
  const environment = new nunjucks.Environment([], { autoescape: true, trimBlocks, lstripBlocks })
  addJinja2Filters(environment)
  for (const [name, filter] of filters) environment.addFilter(name, filter as never)
  Object.assign(environment, {
    getTemplate(
      name: unknown,
      _eager: boolean,
      from: string,
      ignoreMissing: boolean,
      done: (error: null, template: unknown) => void,
    ) {
      const file = files.get(from)!
      done(null, ignoreMissing && !file.find(String(name)) ? NOTHING : file.load(String(name))().inner)
    },
  })

  function compile(source: string, template: TemplateFile<Jinja2Template>): Jinja2Template {
    const lines = source.split('\n')
    const named: SyntaxNode[] = []
    let inner: Jinja2Template['inner']
    try {
      inner = compileTemplate(source, template.file, environment, node => {
        if (node.template?.typename === 'Literal' && !node.ignoreMissing) named.push(node)
        return siteAt(template.file, lines, node.lineno, node.colno)
      })
    } catch (error) {
      // An error without a position is about the end of the file.
      const { lineno = source.trimEnd().split('\n').length, colno = 1 } = error as { lineno?: number; colno?: number }
      throw new TemplateError(messageOf(error), siteAt(template.file, lines, lineno - 1, colno - 1))
    }
    files.set(template.file, template)
    for (const node of named) template.load(String(node.template.value), node.lineno + 1)
    return Object.assign((values: object) => inner.render(values), { inner })
  }

  return { compile }
}
