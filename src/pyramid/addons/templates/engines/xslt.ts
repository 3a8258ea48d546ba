import { basename } from 'node:path'
import { messageOf, type Place } from '../../../../base/index.ts'
import type { CompiledTemplate, TemplateEngine, TemplateFile, Values } from '../engine.ts'
import { TemplateError } from '../template-error.ts'
import { Saxon, type DomNode, type Instruction } from './saxon.ts'

const ELEMENT = 1
const TYPE_OF_METHOD: Record<string, string> = { text: 'text/plain', xml: 'application/xml', json: 'application/json' }

const isNode = (value: unknown): value is DomNode => typeof (value as DomNode | undefined)?.nodeType === 'number'

/** The view's `node`, or else the context, or else the context's `element`. */
function startOf({ node, context }: Values): DomNode | string {
  if (typeof node === 'string') return node
  const start = [node, context, (context as { element?: unknown } | undefined)?.element].find(isNode)
  if (start) return start
  throw new Error(
    'There is no XML to transform. Return a DOM node or { node } from the view, or give the context an `element`.',
  )
}

/** The top of a node's tree, and the way back down as positions among elements, which survive writing and parsing. */
function locate(node: DomNode): { top: DomNode; path: number[] } {
  const path: number[] = []
  let top = node
  for (; top.parentNode; top = top.parentNode) {
    let position = 0
    for (let before = top.previousSibling; before; before = before.previousSibling)
      if (before.nodeType === ELEMENT) position++
    path.unshift(position)
  }
  return { top, path: top.nodeType === ELEMENT ? [0, ...path] : path }
}

const elementsOf = (node: DomNode): DomNode[] => Array.from(node.childNodes).filter(child => child.nodeType === ELEMENT)
const childrenOf = (parent: Instruction | undefined, kind: string) => parent?.C?.filter(child => child.N === kind) ?? []

function contentTypeOf(stylesheet: Instruction): string | undefined {
  const properties = childrenOf(stylesheet, 'output').find(output => !output.name)?.C
  const property = (name: string) => properties?.find(each => each.name === name)?.value
  return property('media-type') ?? TYPE_OF_METHOD[property('method') ?? '']
}

/** Saxon names the place in the message, or beside it, and only by the end of its path. */
function placed(error: unknown, sources: Map<string, string>, file: string): TemplateError {
  const { errorObject, xsltLineNr, xsltModule } = error as {
    errorObject?: { value?: unknown }
    xsltLineNr?: string
    xsltModule?: string
  }
  const inText = / (?:on|at) line (\d+)(?: in (.+?\.\w+)(?=\s|$))?/.exec(`${messageOf(error)} ${errorObject?.value}`)
  const module = basename(inText ? (inText[2] ?? file) : (xsltModule ?? ''))
  const culprit = [...sources.keys()].find(each => [module, decodeURI(module)].includes(basename(each)))
  const line = culprit ? Number(inText?.[1] ?? xsltLineNr) || undefined : undefined
  const expression = line ? sources.get(culprit!)!.split('\n')[line - 1] : undefined
  return new TemplateError(messageOf(error), { file: culprit ?? file, line, expression }, { cause: error })
}

export function xsltEngine(from: string, place: Place | null): TemplateEngine {
  const saxon = new Saxon(from, place)

  function compile(source: string, template: TemplateFile): CompiledTemplate {
    const sources = new Map([[template.file, source]])
    const read = (file: string): string => sources.set(file, template.read(template.find(file) ?? file)).get(file)!
    let stylesheet: Instruction
    try {
      stylesheet = saxon.compile(source, template.file, read)
    } catch (error) {
      throw placed(error, sources, template.file)
    }
    const declared = childrenOf(stylesheet, 'co').flatMap(part => childrenOf(part, 'globalParam'))
    const names = declared.map(parameter => parameter.name!.replace('Q{}', ''))

    // Saxon reads only its own DOM, and strips white space from it in place, so each stylesheet keeps its own copy.
    let copy: { xml: string; document: DomNode } | undefined
    function render(values: Values): string {
      try {
        const start = startOf(values)
        const { top, path } = typeof start === 'string' ? { top: start, path: [] } : locate(start)
        const xml = String(top)
        if (copy?.xml !== xml) copy = { xml, document: saxon.parse(xml) }
        const node = path.reduce((parent, position) => elementsOf(parent)[position]!, copy.document)
        const given = names.filter(name => Object.hasOwn(values, name) && values[name] !== undefined)
        return saxon.transform(
          stylesheet,
          copy.document,
          node,
          Object.fromEntries(given.map(name => [name, values[name]])),
        )
      } catch (error) {
        throw placed(error, sources, template.file)
      }
    }
    return Object.assign(render, { contentType: contentTypeOf(stylesheet) })
  }

  return { compile }
}
