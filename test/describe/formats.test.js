import assert from 'node:assert/strict'
import { after, test } from 'node:test'
import { Validator } from '@seriousme/openapi-schema-validator'
import { DOMParser } from '@xmldom/xmldom'
import fc from 'fast-check'
import { marked } from 'marked'
import { parse } from 'yaml'
import { AWKWARD, CONTACTS, open, options } from './support.js'

const contacts = await open({ 'app.ts': CONTACTS })
const awkward = await open({ 'app.ts': AWKWARD })
after(() => Promise.all([contacts.env.closer(), awkward.env.closer()]))

const parseXml = text =>
  new DOMParser({ onError: (_, message) => assert.fail(message) }).parseFromString(text, 'text/xml')
const all = (node, name) => Array.from(node.getElementsByTagName(name))

async function validOpenApi(app, settings) {
  const api = JSON.parse(await app.text('openapi', settings))
  const validator = new Validator()
  assert.deepEqual(await validator.validate(structuredClone(api)), { valid: true })
  assert.equal(validator.version, '3.1')
  return api
}

test('txt is the tree of URLs', async () => {
  assert.equal(
    await contacts.text('txt'),
    `/                         # The application root.
├── admin/
│   └── stats             # [internal] Counts everything.
├── contact/              # Contact manager.
│   ├── <GET>             # Lists the contacts.
│   ├── <POST>            # Creates a contact.
│   └── {id}/             # Access to one contact.
│       ├── <DELETE>      # [public, frozen] Deletes this contact.
│       ├── <GET>         # Gets this contact's details.
│       └── deactivate
│           └── <POST>    # [deprecated 1.3.23] Use DELETE /contact/{id} instead.
└── files/
    └── {path...}
        └── <GET>
`,
  )
})

test('a trailing slash and a hand-off each have their line', async t => {
  const app = await open({
    'app.ts': `import { Hono } from 'hono'
export const app = new Hono().all('/a/', c => c.text('')).all('/b', c => c.text('')).all('/b/', c => c.text(''))
app.mount('/legacy', () => new Response())`,
  })
  t.after(() => app.env.closer())
  assert.equal(await app.text('txt'), '/\n├── a/\n├── b/\n│   └── (index)\n└── legacy/?\n')
  const other = await app.text('txt', options({ pruneIndex: false, showDynamic: false }))
  assert.equal(other, '/\n├── a/\n│   └── (index)\n└── b/\n    └── (index)\n')
  assert.equal((await validOpenApi(app))['x-unlisted'].length > 0, true)
})

test('yaml holds what json does, for readers of either version', async () => {
  for (const app of [contacts, awkward]) {
    const [yaml, json] = [await app.text('yaml'), JSON.parse(await app.text('json'))]
    for (const version of ['1.1', '1.2']) assert.deepEqual(parse(yaml, { version }), json)
  }
})

test('xml and wadl hold the methods with their fields', async () => {
  const removal = document => all(document, 'method').find(method => method.getAttribute('id') === 'delete-contact-id')
  const xml = removal(parseXml(await contacts.text('xml')))
  assert.equal(xml.getAttribute('classes'), 'doc-public doc-frozen')
  assert.deepEqual(
    all(xml, 'raise').map(raise => raise.getAttribute('status')),
    ['403', '404'],
  )
  const wadl = removal(parseXml(await contacts.text('wadl')))
  assert.equal(wadl.namespaceURI, 'http://wadl.dev.java.net/2009/02')
  assert.equal(wadl.parentNode.getAttribute('path'), 'contact/{id}')
  assert.deepEqual(
    all(wadl.parentNode, 'param').map(param => param.getAttribute('style')),
    ['template', 'query'],
  )
  assert.deepEqual(
    all(wadl, 'response').map(response => response.getAttribute('status')),
    ['204', '403', '404'],
  )
})

test('md and rst link to their own headings', async () => {
  const md = await contacts.text('md')
  assert.match(md, /<a id="delete-contact-id"><\/a>\n\n#### `DELETE \/contact\/\{id\}`[^]*\]\(#delete-contact-id\)/)
  assert.match(marked(md), /<td>free<\/td>[^]*<a href="https:\/\/example.com\/guide">[^]*<h2>Legend/)
  const rst = await contacts.text('rst', options({ showLegend: false, 'endpoints.title': 'Calls' }))
  assert.match(rst, /^Calls\n-----\n[^]*^\.\. _delete-contact-id:\n\n``DELETE[^]*<delete-contact-id_>`__/m)
  assert.doesNotMatch(rst, /Legend|\.\. class::|\.\. meta::/)
  assert.match(
    await contacts.text('rst', options({ rstMax: true })),
    /\.\. class:: doc-internal[^]*:pdfkit-margin-top: 10mm/,
  )
})

test('openapi from comments is valid and says what they say', async () => {
  const { paths } = await validOpenApi(contacts)
  assert.deepEqual(paths['/contact'].get.parameters[0].schema, {
    type: 'string',
    enum: ['name', 'age'],
    default: 'name',
  })
  assert.deepEqual(paths['/contact'].post.requestBody.content['application/json'].schema.required, ['name'])
  assert.deepEqual(Object.keys(paths['/contact/{id}'].delete.responses), ['204', '403', '404'])
  assert.deepEqual(paths['/contact/{id}'].get.parameters, [
    { name: 'id', in: 'path', description: "The contact's number.", required: true, schema: { type: 'integer' } },
  ])
  assert.equal(paths['/contact/{id}/deactivate'].post.deprecated, true)
  assert.deepEqual(Object.keys(paths['/admin/stats']), ['get', 'post', 'put', 'patch', 'delete'])
  assert.ok(paths['/files/{path}'])
})

test('openapi from schemas is valid, whatever they refer to', async t => {
  const app = await open({
    'app.ts': `import Fastify from 'fastify'
export const app = Fastify()
app.addSchema({ $id: 'user', type: 'object', properties: { name: { type: 'string' } } })
const body = {
  type: 'object',
  required: ['title', 'secret'],
  definitions: { node: { type: 'object', properties: { next: { $ref: '#/definitions/node' } } } },
  properties: {
    title: { type: 'string', nullable: true },
    secret: { type: 'string' },
    list: { $ref: '#/definitions/node' },
    tags: { type: 'array', items: { type: 'object', properties: { label: { type: 'string' } } } },
  },
}
/** @param secret @internal For staff. */
app.post('/books/:id', { schema: { body, response: { 201: { $ref: 'user#' }, '4xx': { description: 'Refused.', type: 'object' } } } }, () => '')
app.get('/books/:slug', () => '')`,
  })
  t.after(() => app.env.closer())
  const { paths, components } = await validOpenApi(app, { hide: 'internal' })
  assert.deepEqual(Object.keys(paths), ['/books/{id}'])
  const { get, post } = paths['/books/{id}']
  assert.equal(get.parameters[0].name, 'id')
  assert.deepEqual(post.requestBody.content['application/json'].schema, {
    type: 'object',
    required: ['title'],
    properties: {
      title: { type: ['string', 'null'] },
      list: { $ref: '#/components/schemas/node' },
      tags: { type: 'array', items: { type: 'object', properties: { label: { type: 'string' } } } },
    },
  })
  assert.equal(post.responses['4XX'].description, 'Refused.')
  assert.deepEqual(Object.keys(components.schemas), ['node', 'user'])
  assert.doesNotMatch(await app.text('json', { hide: 'internal' }), /secret/)
  assert.match(await app.text('json'), /secret/)
})

test('a comment stays text in every format', async () => {
  for (const format of ['txt', 'md', 'rst', 'html', 'json', 'yaml', 'xml', 'wadl', 'openapi']) {
    assert.doesNotMatch(await awkward.text(format), /[^\P{Cc}\n]/u, format)
  }
  const sentence =
    'Shows <script>window.ran = 1</script> & <img src=x onerror="window.ran = 1"> as ]]> text \\x1b[31m\\x07.'
  assert.ok((await awkward.text('txt')).includes(sentence))
  for (const format of ['xml', 'wadl']) {
    assert.ok(
      all(parseXml(await awkward.text(format)), 'doc').some(doc => doc.textContent.startsWith(sentence)),
      format,
    )
  }
  const [operation] = Object.values(Object.values((await validOpenApi(awkward)).paths)[0])
  for (const html of [await awkward.text('html'), marked(await awkward.text('md')), marked(operation.description)]) {
    const page = new DOMParser().parseFromString(
      `<html>${html.replace(/<!doctype html>|<\/?html.*>/g, '')}</html>`,
      'text/html',
    )
    assert.ok(all(page, 'p').some(paragraph => paragraph.textContent === sentence))
    assert.deepEqual([...all(page, 'img'), ...all(page, 'b'), ...all(page, 'i'), ...all(page, 'z')], [])
    const targets = all(page, 'a').map(link => link.getAttribute('href'))
    assert.deepEqual(
      targets.filter(href => !href.startsWith('#')),
      ['https://example.com/x.png'],
    )
  }
  assert.match(marked(await awkward.text('md')), /<h3><code>\/a_b_\/x`y\|&lt;z&gt;&amp;&quot;\/\*s\*<\/code>/)
  assert.doesNotMatch(await awkward.text('rst'), /^\s*\.\. include|javascript:/m)
})

test('no mix of punctuation brings HTML, an image or a script link into Markdown', async () => {
  const PIECES = '< > <b> <img/src=x> ` `` ``` ~~~ \\ * ** _ ! [ ] ( ) ](javascript:x) [a](/b) | - # & : a'.split(' ')
  const markdown = fc.string({
    unit: fc.constantFrom(...PIECES, ' ', '\n', '\n\n', '    ', '\n-|-\n'),
    maxLength: 30,
    size: 'max',
  })
  const property = fc.asyncProperty(markdown, async doc => {
    const filters = entry => ({ ...entry, doc, params: [{ name: doc, type: doc, doc }] })
    const md = await awkward.text('md', { include: [/plain/], 'entries.filters': filters })
    marked.walkTokens(marked.lexer(md), ({ type, href = '' }) => {
      assert.ok(type !== 'html' && type !== 'image' && !href.startsWith('javascript'), md)
    })
  })
  await fc.assert(property, { seed: 8, numRuns: 100 })
})
