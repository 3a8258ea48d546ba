import { extname } from 'node:path'
import { Script } from 'node:vm'
import { Eta } from 'eta'
import { messageOf } from '../../../../base/index.ts'
import type { TemplateEngine, TemplateFile, Values } from '../engine.ts'
import { TemplateError, failureAt, type ExpressionSite } from '../template-error.ts'
import { toHtml } from '../values.ts'

interface EtaTemplate {
  /** `options` carries the blocks that a page hands to its layout. */
  (values: Values, options?: object): string | Promise<string>
}

const NAMED_TEMPLATE = /(?<![\w.$])(?:include|includeAsync|layout)\(\s*(['"])([^'"\\]+)\1\s*[,)]/g

// A value named `layout`, meant for another engine, must not hide Eta's function.
const OWN_NAMES = {
  __proto__: null,
  it: true,
  layout: true,
  include: true,
  includeAsync: true,
  block: true,
  capture: true,
}

// `debug` is what makes Eta keep track of the line.
const eta = new Eta({ useWith: true, debug: true, escapeFunction: toHtml })

/** Eta reports a syntax error with all of the generated code; V8 can say which line of that it means. */
function lineOfSyntaxError(source: string, async: boolean): number | undefined {
  const code = `(${async ? 'async ' : ''}function () { ${eta.compileToString(source, { async })}\n})`
  try {
    void new Script(code, { filename: 'eta' })
  } catch (error) {
    const before = code.split('\n').slice(0, Number(/^eta:(\d+)/.exec((error as Error).stack ?? '')?.[1]))
    return Number(before.findLast(line => /^__eta\.line=\d+$/.test(line))?.split('=')[1]) || undefined
  }
  return undefined
}

function compile(source: string, template: TemplateFile<EtaTemplate>): EtaTemplate {
  const siteAt = (line: number | undefined): ExpressionSite => ({
    file: template.file,
    line,
    expression: line ? source.split('\n')[line - 1] : undefined,
  })
  const load = (name: string, line?: number) =>
    template.load(extname(name) ? name : name + extname(template.file), line)

  let tags: { val: string; lineNo?: number }[]
  try {
    tags = eta.parse(source).filter(part => typeof part !== 'string')
  } catch (error) {
    const [, problem, line] = /^(.*) at line (\d+)/.exec(messageOf(error)) ?? []
    throw new TemplateError(`The template has an ${problem ?? 'error'}.`, siteAt(Number(line) || undefined))
  }
  const async = tags.some(tag => /\bawait\b/.test(tag.val))
  let render: ReturnType<Eta['compile']>
  try {
    render = eta.compile(source, { async })
  } catch (error) {
    const problem = messageOf(error).split('\n')[2]
    throw new TemplateError(`This is not valid JavaScript: ${problem}.`, siteAt(lineOfSyntaxError(source, async)))
  }
  for (const tag of tags) for (const [, , name] of tag.val.matchAll(NAMED_TEMPLATE)) load(name!, tag.lineNo)

  // The compiled function reaches other templates, and reports errors, through `this`.
  const renderOther = (name: string, values: Values, options: object) => load(name)()(values, options)
  const host = Object.assign(Object.create(eta), {
    render: renderOther,
    renderAsync: renderOther,
    RuntimeErr(error: unknown, _source: string, line: number) {
      throw failureAt(siteAt(line), error)
    },
  })
  return (values, options = {}) => render.call(host, { ...values, [Symbol.unscopables]: OWN_NAMES }, options)
}

export const etaEngine: TemplateEngine<EtaTemplate> = { compile }
