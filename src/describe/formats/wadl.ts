import type { Document, Endpoint, FormatOptions, Method, Outcome, Param, Text } from '../types.ts'
import type { Writing } from './index.ts'
import { element, writeXml, type XmlElement } from './markup/elements.ts'
import { toTemplate, verbsOf } from './operations.ts'
import { plainText } from './wording.ts'

const XSD_TYPES = new Map([
  ['string', 'xsd:string'],
  ['number', 'xsd:double'],
  ['integer', 'xsd:integer'],
  ['boolean', 'xsd:boolean'],
])
const STYLES = { path: 'template', query: 'query', header: 'header', cookie: 'header', body: 'plain' }

function docOf({ summary, doc, classes }: Text): XmlElement[] {
  return doc || classes.length > 0
    ? [element('doc', { title: plainText(summary ?? ''), 'p:class': classes.join(' ') }, doc ?? '')]
    : []
}

function paramOf(param: Param): XmlElement {
  const fallback = typeof param.default === 'object' ? JSON.stringify(param.default) : param.default
  // A name must be an XML name token.
  const name = param.name.replace(/^\[\]\.|\[\]/g, '').replace(/[^\p{L}\p{N}._:-]/gu, '_')
  const type = XSD_TYPES.get(param.type?.toLowerCase() ?? '')
  return element(
    'param',
    { name, style: STYLES[param.in], type, required: !param.optional, default: fallback },
    docOf(param),
  )
}

function responseOf(outcome: Outcome, usualStatus?: string): XmlElement {
  const status = outcome.status === undefined ? usualStatus : /^\d+$/.exec(outcome.status)?.[0]
  const representations = Object.keys(outcome.content ?? {}).map(mediaType => element('representation', { mediaType }))
  return element('response', { status }, [
    ...docOf({ ...outcome, summary: outcome.type, doc: outcome.doc || outcome.type }),
    ...representations,
  ])
}

function methodsOf(method: Method, options: FormatOptions): XmlElement[] {
  const { params = [], returns = [], raises = [], body } = method
  const fields = params.filter(param => param.in === 'body').map(paramOf)
  const mediaTypes = body ? Object.keys(body) : fields.length > 0 ? ['application/json'] : []
  const request = [
    ...params.filter(param => param.in === 'query' || param.in === 'header').map(paramOf),
    ...mediaTypes.map(mediaType => element('representation', { mediaType }, fields)),
  ]
  return verbsOf(method, options).map(name =>
    element(
      'method',
      { name, id: method.id && (method.name === '*' ? `${method.id}.${name.replace(/\W/g, '')}` : method.id) },
      [
        ...docOf(method),
        ...(request.length > 0 ? [element('request', {}, request)] : []),
        ...returns.map(outcome => responseOf(outcome, '200')),
        ...raises.map(outcome => responseOf(outcome)),
      ],
    ),
  )
}

function resourceOf(endpoint: Endpoint, options: FormatOptions): XmlElement {
  const placeholders = new Map<string, Param>()
  for (const param of endpoint.methods.flatMap(method => method.params ?? [])) {
    if (param.in === 'path' && !placeholders.get(param.name)?.doc) placeholders.set(param.name, param)
  }
  return element('resource', { path: toTemplate(endpoint.path).replace(/^\/(?=.)/, ''), id: endpoint.id }, [
    ...docOf(endpoint),
    ...Array.from(placeholders.values(), paramOf),
    ...endpoint.methods.flatMap(method => methodsOf(method, options)),
  ])
}

export function write(
  { application: { title, url, generator, endpoints } }: Document,
  { options, charset }: Writing,
): string {
  const namespaces = {
    xmlns: 'http://wadl.dev.java.net/2009/02',
    'xmlns:xsd': 'http://www.w3.org/2001/XMLSchema',
    'xmlns:p': 'urn:pyramidion:describe',
  }
  const resources = endpoints.map(endpoint => resourceOf(endpoint, options))
  const content = [
    element('doc', { title, 'p:generator': generator }),
    element('resources', { base: `${url ?? ''}/` }, resources),
  ]
  return writeXml(element('application', namespaces, content), charset)
}
