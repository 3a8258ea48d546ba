import { printable } from '../../../base/index.ts'
import { linkedAgain } from '../../entries/json-schema.ts'
import { exampleOf } from '../../schemas/example.ts'
import type { Endpoint, Method, Outcome, Param, Tagged } from '../../types.ts'
import { exampleBlocks, proseOf, toBlocks } from '../markup/blocks.ts'
import { escapeXml as escape } from '../markup/elements.ts'
import { schemaOfBody } from '../type-schema.ts'
import {
  factsOf,
  fieldsOf,
  methodLabel,
  outcomeType,
  paramNotes,
  paramsOf,
  pathLabel,
  statusLabel,
} from '../wording.ts'
import { classAttribute, proseHtml, tagBadges } from './prose.ts'

const PARAM_TITLES = {
  path: 'Path parameters',
  query: 'Query parameters',
  header: 'Headers',
  cookie: 'Cookies',
  body: 'Request body',
}

const DEEPEST_INDENT = 3

const idAttribute = (id: string | undefined): string => (id ? ` id="${escape(id)}"` : '')
const nameHtml = (name: string): string => `<code class="name">${escape(name)}</code>`
const typeHtml = (type: string | undefined): string => (type ? ` <span class="type">${escape(type)}</span>` : '')
const linkTo = (id: string | undefined, html: string): string => (id ? `<a href="#${escape(id)}">${html}</a>` : html)

export const pathHtml = (path: string): string => escape(printable(path))

export const verbHtml = (method: Method): string =>
  `<span class="verb" data-verb="${escape(methodLabel(method))}">${escape(methodLabel(method))}</span>`

/** A nested field stands further in than the one that holds it, whose name it repeats only faintly. */
function fieldName(name: string): string {
  const start = name.lastIndexOf('.') + 1
  const depth = Math.min(name.replace(/^\[\]\./, '').split('.').length - 1, DEEPEST_INDENT)
  if (depth === 0) return nameHtml(name)
  return `<code class="name" data-depth="${depth}"><span>${escape(name.slice(0, start))}</span>${escape(name.slice(start))}</code>`
}

function exampleHtml({ body = {} }: Method, params: Param[]): string {
  const [type = 'application/json', declared] = Object.entries(body)[0] ?? []
  const fields = params.filter(param => param.in === 'body')
  if (!type.includes('json') || fields.length === 0) return ''
  const example = exampleOf(linkedAgain(declared ?? schemaOfBody(fields, () => ({}))))
  if (typeof example !== 'object' || Object.keys(example ?? {}).length === 0) return ''
  return `<h5>Example body</h5>\n<pre class="example"><code>${escape(JSON.stringify(example, null, 2))}</code></pre>`
}

function row(part: Tagged & { doc: string }, term: string, more = ''): string {
  return `<div${classAttribute('field', part)}><dt>${term}${tagBadges(part)}</dt>
<dd>${proseHtml(toBlocks(part.doc))}${more}</dd></div>`
}

function paramRow(param: Param): string {
  const [need, ...limits] = paramNotes(param)
  const term = `${(param.in === 'body' ? fieldName : nameHtml)(param.name)}${typeHtml(param.type)} <span class="${need}">${need}</span>`
  return row(
    param,
    term,
    limits.length > 0 ? `<p class="limits">${limits.map(limit => `<code>${escape(limit)}</code>`).join(' ')}</p>` : '',
  )
}

function outcomeRow(outcome: Outcome): string {
  const status = outcome.status
    ? `<span class="status" data-class="${escape(String(outcome.status)[0]!)}">${escape(statusLabel(outcome))}</span>`
    : ''
  const properties = fieldsOf(outcome).map(field => row(field, fieldName(field.name) + typeHtml(field.type)))
  const fields =
    properties.length > 0 ? `<details><summary>Fields</summary><dl>${properties.join('\n')}</dl></details>` : ''
  return row(outcome, status + typeHtml(outcomeType(outcome)), fields)
}

const table = (title: string, rows: string[]): string =>
  rows.length > 0 ? `<h5>${title}</h5>\n<dl>${rows.join('\n')}</dl>` : ''

function methodHtml(method: Method, endpoint: Endpoint): string {
  const { returns = [], raises = [], examples = [] } = method
  const params = paramsOf(method)
  const facts = factsOf(method).map(
    ([label, values]) => `<span>${label} ${values.map(value => `<code>${escape(value)}</code>`).join(' ')}</span>`,
  )
  const body = [
    proseHtml(proseOf(method)),
    facts.length > 0 ? `<p class="facts">${facts.join(' ')}</p>` : '',
    ...Object.entries(PARAM_TITLES).map(([place, title]) =>
      table(title, params.filter(param => param.in === place).map(paramRow)),
    ),
    exampleHtml(method, params),
    table('Returns', returns.map(outcomeRow)),
    table('Errors', raises.map(outcomeRow)),
    examples.length > 0 ? `<h5>Example</h5>\n${proseHtml(examples.flatMap(exampleBlocks))}` : '',
  ].filter(Boolean)
  const title = linkTo(method.id, `${verbHtml(method)} <span class="path">${pathHtml(pathLabel(endpoint))}</span>`)
  return `<article${classAttribute('method', method)}${idAttribute(method.id)}>
<h4>${title}${tagBadges(method)}</h4>${body.length > 0 ? `\n<div class="body">${body.join('\n')}</div>` : ''}
</article>`
}

export function endpointHtml(endpoint: Endpoint): string {
  return `<section${classAttribute('endpoint', endpoint)}${idAttribute(endpoint.id)} data-path="${escape(endpoint.path)}">
<header><h3>${linkTo(endpoint.id, pathHtml(pathLabel(endpoint)))}${tagBadges(endpoint)}</h3>
${proseHtml(proseOf(endpoint))}</header>
${endpoint.methods.map(method => methodHtml(method, endpoint)).join('\n')}
</section>`
}

/** One item for each endpoint, in the same order, which is how the page's script pairs them. */
export function navigationHtml(endpoints: Endpoint[]): string {
  const items = endpoints.map(endpoint => {
    const verbs = endpoint.methods.map(method => linkTo(method.id, verbHtml(method))).join(' ')
    const path = pathHtml(pathLabel(endpoint)).replace(/(?<=.)\//g, '<wbr>/')
    return `<li>${linkTo(endpoint.id, path)} <span class="verbs">${verbs}</span></li>`
  })
  return `<nav aria-label="Endpoints"><ul>\n${items.join('\n')}\n</ul></nav>`
}
