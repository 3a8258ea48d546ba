import assert from 'node:assert/strict'
import { after, test } from 'node:test'
import { open } from './support.js'

const COMMENTS = {
  'post /fields/:id': `Saves it, e.g. Today. Then more.
@param {Request} req The request.
@param res
@param {Object} req.query
@param {number} req.params.id - Which.
@param {string} req.query.next Where to go
  afterwards.
@param {string=} title
@param {{ a: string }} [meta={"a":"b"}] More.
@header {string} X-Key A key.
@param {boolean, @internal} [purge=false] Gone for good.
@returns {Promise<Book>} 201 - The book.
@response 409 Taken.
@throws HttpForbidden Not yours.
@throws {TypeError} Broken.`,
  'get /one-line': 'Finds. @param {string} next Where to. @returns {Promise<void>}',
  'get /first-line': '@PUBLIC, @DEPRECATED(1.3.23)\n\nOld.\n\n@INTERNAL: Oops.\nTwo lines.\n\n@beta Soon.\n\nEnd.',
  'get /block-tags': 'Text.\n\n@deprecated Use another.\n@since 1.2\n@author Somebody\n@beta',
  'get /trailing': 'Write to @support or me@example.com. @beta',
  'get /section': 'Top.\n\n## @internal Insides\n\nHidden.\n\n### Deeper\n\n## Outside\n\n@scope/package is no tag.',
  'get /code': 'Code.\n\n```ts\n@Get()\n\n@param x {@link /nowhere}\n```\n\n`{@link /nowhere}`\n@example\ncurl /code',
  'get /things/:id': 'Gets a thing.\n\nSee {@link ./parts}.\n@param id The thing.\n@throws {404} Missing.',
  'get /things/:id/parts':
    '{@link GET:..}, {@link GET /things/:slug|the thing}, :doc.link:`/code`, {@link https://example.com a site}.',
  'get /copies/:id': 'Own text.\n\n@internal: {@copy GET /things/{id}}',
  'get /imports': '@import ./docs/page.md',
  'get /circle': 'Round.\n\n{@copy GET:.}',
  'get /restated': 'GET /restated\nThe point.',
}
const routes = Object.entries(COMMENTS).map(([route, comment]) => {
  const [method, path] = route.split(' ')
  return `/**\n${comment.replace(/^/gm, ' * ')}\n */\napp.${method}('${path}', (req, res) => {})`
})
const app = await open({
  'app.ts': `import express from 'express'\nexport const app = express()\n${routes.join('\n')}`,
  'docs/page.md': Buffer.from('\ufeffImported.\r\n\r\n{@import ./more.md}\r\n@param q Words.', 'utf16le'),
  'docs/more.md': 'Nested.',
})
after(() => app.env.closer())
const methods = await app.methods()
const paragraphsOf = key => methods[key].paragraphs.map(({ text, classes }) => [text, ...classes])

test('parameters get their place, type and default; the arguments of the handler are none', () => {
  const { summary, params } = methods['POST /fields/{id}']
  assert.equal(summary, 'Saves it, e.g. Today.')
  assert.deepEqual(
    params.map(param => [param.name, param.in, param.type, param.optional, param.default, param.doc, ...param.classes]),
    [
      ['id', 'path', 'number', false, undefined, 'Which.'],
      ['next', 'query', 'string', false, undefined, 'Where to go\nafterwards.'],
      ['title', 'body', 'string', true, undefined, ''],
      ['meta', 'body', '{ a: string }', true, { a: 'b' }, 'More.'],
      ['X-Key', 'header', 'string', false, undefined, 'A key.'],
      ['purge', 'body', 'boolean', true, false, 'Gone for good.', 'doc-internal'],
    ],
  )
  const {
    doc,
    params: [only],
    returns,
  } = methods['GET /one-line']
  assert.deepEqual([doc, only.name, only.in, returns], ['Finds.', 'next', 'query', []])
})

test('returns and errors get a status from a number or a name', () => {
  const { returns, raises } = methods['POST /fields/{id}']
  assert.deepEqual(
    [returns, raises].map(list => list.map(({ status, type, doc }) => [status, type, doc])),
    [
      [['201', 'Book', 'The book.']],
      [
        ['409', undefined, 'Taken.'],
        ['403', 'HttpForbidden', 'Not yours.'],
        [undefined, 'TypeError', 'Broken.'],
      ],
    ],
  )
})

test('tags become classes of the endpoint, a paragraph or a section', () => {
  assert.deepEqual(methods['GET /first-line'].classes, ['doc-public', 'doc-deprecated-1-3-23'])
  assert.deepEqual(paragraphsOf('GET /first-line'), [
    ['Old.'],
    ['Oops.\nTwo lines.', 'doc-internal'],
    ['Soon.', 'doc-beta'],
    ['End.'],
  ])
  assert.deepEqual(methods['GET /block-tags'].classes, ['doc-deprecated', 'doc-beta', 'doc-since-1-2'])
  assert.deepEqual(paragraphsOf('GET /block-tags'), [['Text.'], ['Use another.', 'doc-deprecated']])
  assert.deepEqual(
    [methods['GET /trailing'].doc, methods['GET /trailing'].classes],
    ['Write to @support or me@example.com.', ['doc-beta']],
  )
  assert.deepEqual(paragraphsOf('GET /section'), [
    ['Top.'],
    ['## Insides', 'doc-internal'],
    ['Hidden.', 'doc-internal'],
    ['### Deeper', 'doc-internal'],
    ['## Outside'],
    ['@scope/package is no tag.'],
  ])
})

test('code is left alone', () => {
  const { doc, params, classes, examples } = methods['GET /code']
  assert.equal(doc, COMMENTS['get /code'].split('\n@example')[0])
  assert.deepEqual([params, classes, examples], [[], [], ['curl /code']])
})

test('links lead to endpoints by any spelling, and only to those that are shown', async () => {
  assert.equal(
    methods['GET /things/{id}/parts'].doc,
    '[`GET /things/{id}`](#get-things-id), [the thing](#get-things-id), [`/code`](#endpoint-code), [a site](<https://example.com>).',
  )
  const without = await app.methods({ exclude: '/things/*/parts' })
  assert.equal(without['GET /things/{id}'].doc, 'Gets a thing.\n\nSee `/things/{id}/parts`.')
})

test('text is copied with its fields and its links, even from an endpoint that is left out', async () => {
  const { paragraphs, params, raises } = (await app.methods({ exclude: '/things/*' }))['GET /copies/{id}']
  assert.deepEqual(
    paragraphs.map(({ text, classes }) => [text, ...classes]),
    [
      ['Own text.'],
      ['Gets a thing.', 'doc-internal'],
      ['See [`/things/{id}/parts`](#endpoint-things-id-parts).', 'doc-internal'],
    ],
  )
  assert.deepEqual([params[0].doc, raises[0].status], ['The thing.', '404'])
  assert.equal(methods['GET /circle'].doc, 'Round.')
})

test('an imported file is read as part of the comment', () => {
  assert.deepEqual([methods['GET /imports'].doc, methods['GET /imports'].params[0].name], ['Imported.\n\nNested.', 'q'])
})

test('a first line that only restates the route is no summary', () => {
  assert.equal(methods['GET /restated'].summary, 'The point.')
})
