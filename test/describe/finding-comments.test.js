import assert from 'node:assert/strict'
import { test } from 'node:test'
import { docsOf, open } from './support.js'

async function opened(t, files, entry) {
  const app = await open(files, entry)
  t.after(() => app.env.closer())
  return app
}

test('Express: each comment goes to its own route, and no other', async t => {
  const app = await opened(t, {
    'handlers.ts': `/** About this file. */

export function first(req, res) {}
import type { RequestHandler } from 'express'
interface Erased { only: 'types' }
/** Declared. */
export async function declared<T>(req: T, res: unknown): Promise<void> {}
/** Typed constant. */
export const typed: RequestHandler<{ id: string }, string> = async (req, res) => {}
/** Of the number. */
const unrelated = 1
export const bare = (req, res) => unrelated
/** Wraps a handler. */
export const wrap = fn => (req, res, next) => fn(req, res, next)
/** Wrapped. */
export const wrapped = wrap(async (req, res) => {})
/** Makes a handler. */
export function make(text) {
  return (req, res) => res.send(text)
}
/** Of the class. */
export class Controller {
  /** Bound. */
  show(req, res) {}
  /** Field. */
  field = (req, res) => {}
  silent(req, res) {}
}
export const table = {
  /** Property. */
  one: function (req, res) {},
  two: req => {},
}`,
    'old.cjs': '\ufeff/**\r\n * Exported.\r\n */\r\nexports.list = (req, res) => {}\r\n',
    'app.ts': `import express from 'express'
import * as h from './handlers.ts'
import old from './old.cjs'
/** The app. */
export const app = express()
app.get('/after-variable', (req, res) => {})
const tricky = [/[/*"'(]/, '/** not a comment', \`\${'}'} /** nor this */ (\`, 4 / 2 / 1]
/** Above. */
app.get('/above', (req, res) => {})
app.get('/next', (req, res) => {}) /** Trailing. */
app.get('/after-trailing', (req, res) => {})
/** Many lines. */
app
  .get(
    '/lines',
    (req, res) => {},
  )
  .get('/second-link', (req, res) => {})
  /** Third link. */
  .delete('/third-link', (req, res) => {})
/** One book. */
app.route('/book')
  /** Reads it. */
  .get((req, res) => {})
  .put((req, res) => {})
/** Sole method. */
app.route('/sole').get((req, res) => {})
/** Middleware. */
app.use((req, res, next) => next()).get('/after-use', (req, res) => {})
/** A group of routes. */

app.get('/in-group', (req, res) => {})
/** Switched off. */
// app.get('/old', old.list)
app.get('/after-dead-code', (req, res) => {})
/** Past a directive. */
// eslint-disable-next-line
app.get('/directive', (req, res) => {})
/* Plain. */
app.get('/plain', (req, res) => {})
app.get('/inline', /** Inline. */ async (req, res) => {})
/** Computed. */
app['get']('/computed', (req, res) => {})
/** Registers. */
function register() { app.get('/inside', (req, res) => {}) }
register()
/** Local. */
function local(req, res) {}
/** A guard. */
function guard(req, res, next) {}
app.get('/local', guard, local)
/** At the call. */
app.get('/both', local)
app.get('/guarded', guard, (req, res) => {})
app.get('/old', (req, res, next) => next(), old.list)
const c = new h.Controller()
const others = { ...h.table, bound: c.show.bind(c), field: c.field, silent: c.silent, made: h.make('x') }
for (const name of ['first', 'declared', 'typed', 'bare', 'wrapped']) app.get('/' + name, h[name])
for (const [name, handler] of Object.entries(others)) app.get('/' + name, handler)
`,
  })
  const docs = docsOf(await app.methods())
  const undocumented =
    `after-variable next after-trailing second-link after-use in-group after-dead-code plain inside guarded
    first bare two silent made`.split(/\s+/)
  assert.deepEqual(docs, {
    ...Object.fromEntries(undocumented.map(name => [`GET /${name}`, ''])),
    'GET /above': 'Above.',
    'GET /lines': 'Many lines.',
    'DELETE /third-link': 'Third link.',
    'GET /book': 'Reads it.',
    'PUT /book': '',
    'GET /sole': 'Sole method.',
    'GET /directive': 'Past a directive.',
    'GET /inline': 'Inline.',
    'GET /computed': 'Computed.',
    'GET /local': 'Local.',
    'GET /both': 'At the call.\n\nLocal.',
    'GET /old': 'Exported.',
    'GET /declared': 'Declared.',
    'GET /typed': 'Typed constant.',
    'GET /wrapped': 'Wrapped.',
    'GET /bound': 'Bound.',
    'GET /field': 'Field.',
    'GET /one': 'Property.',
  })
  assert.equal((await app.data()).endpoints.find(({ path }) => path === '/book').doc, 'One book.')
})

test('a module of many handlers gives each its own comment', async t => {
  const numbers = Array.from({ length: 60 }, (_, index) => index)
  const handler = n =>
    [`function h${n}(req: unknown) {}`, `const h${n} = wrap(() => {})`, `const h${n} = (() => {}).bind(null)`][n % 3]
  const app = await opened(t, {
    'many.ts': `const wrap = fn => req => fn(req)\n${numbers.map(n => `/** Número ${n}. */\r\nexport ${handler(n)}`).join('\r\n')}`,
    'app.ts': `import express from 'express'
import * as many from './many.ts'
export const app = express()
for (const [name, handler] of Object.entries(many)) app.get('/' + name, handler)`,
  })
  assert.deepEqual(docsOf(await app.methods()), Object.fromEntries(numbers.map(n => [`GET /h${n}`, `Número ${n}.`])))
})

test('Hono: a chain, with a path given once', async t => {
  const app = await opened(t, {
    'app.ts': `import { Hono } from 'hono'
/** The books. */
const books = new Hono<{ Variables: { a: 1 } }>()
  .get('/', c => c.text(''))
  /** One book. */
  .get('/:id{[0-9]+}', c => c.text(''))
  .put(c => c.text(''))
export const app = new Hono().route('/books', books)
/** Maybe a page. */
app.get('/pages/:page?', c => c.text(''))`,
  })
  const methods = await app.methods()
  assert.deepEqual(docsOf(methods), {
    'GET /books': '',
    'GET /books/{id}': 'One book.',
    'PUT /books/{id}': '',
    'GET /pages': 'Maybe a page.',
    'GET /pages/{page}': 'Maybe a page.',
  })
  assert.equal(methods['GET /books/{id}'].params[0].schema.pattern, '^(?:[0-9]+)$')
})

test('Koa: routers and handlers', async t => {
  const app = await opened(t, {
    'app.ts': `import Koa from 'koa'
import Router from '@koa/router'
const router = new Router({ prefix: '/api' })
/**
 * Adds a book.
 * @param {Context} ctx
 * @param {string} ctx.request.body.title Its title.
 */
const add = async ctx => {}
/** Lists books. */
router.get('books', '/books', ctx => {}).post('/books', add)
export const app = new Koa().use(router.routes())`,
  })
  const methods = await app.methods()
  assert.deepEqual(docsOf(methods), { 'GET /api/books': 'Lists books.', 'POST /api/books': 'Adds a book.' })
  assert.deepEqual(
    methods['POST /api/books'].params.map(param => [param.name, param.in]),
    [['title', 'body']],
  )
})

test('Fastify: comments and schemas add up', async t => {
  const app = await opened(t, {
    'app.ts': `import Fastify from 'fastify'
export const app = Fastify()
const querystring = { type: 'object', required: ['q'], properties: { q: { type: 'string' }, n: { type: 'integer', default: 5 } } }
/**
 * Searches.
 * @param q The words.
 * @returns The hits.
 */
app.get<{ Querystring: { q: string } }>('/search', { schema: { querystring, response: { 200: { type: 'array' } } } }, async () => [])
app.route({
  method: ['PUT', 'POST'],
  url: '/route',
  /** In the options. */
  async handler() {},
})
app.get('/schema', { schema: { summary: 'From the schema.', deprecated: true, tags: ['misc'] } }, async () => '')`,
  })
  const methods = await app.methods()
  assert.deepEqual(docsOf(methods), {
    'GET /search': 'Searches.',
    'PUT /route': 'In the options.',
    'POST /route': 'In the options.',
    'GET /schema': 'From the schema.',
  })
  const { params, returns } = methods['GET /search']
  assert.deepEqual(
    params.map(param => [param.name, param.type, param.optional, param.default, param.doc]),
    [
      ['q', 'string', false, undefined, 'The words.'],
      ['n', 'integer', true, 5, ''],
    ],
  )
  assert.deepEqual(
    returns.map(({ status, doc }) => [status, doc]),
    [['200', 'The hits.']],
  )
  assert.deepEqual([methods['GET /schema'].classes, methods['GET /schema'].groups], [['doc-deprecated'], ['misc']])
})

test('NestJS: above, between and beneath stacked decorators', async t => {
  const app = await opened(t, {
    'tsconfig.json': { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
    'app.ts': `import 'reflect-metadata'
import { Controller, Delete, Get, Header, HttpCode, Module, Param, Post, Put } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
/** Of the class. */
@Controller('cats')
class Cats {
  @Get()
  all() {}

  /**
   * Above.
   * @param id Which cat.
   * @throws {NotFoundException} No such cat.
   */
  @Header('x-a', ')')
  @HttpCode(
    200,
  )
  @Get(':id')
  async one(@Param('id') id: string) {}

  @HttpCode(202)
  /** Between. */
  @Post()
  add() {}

  @Put(':id')
  /** Beneath. */
  public save() {}

  /** Of a field. */
  private count = 1
  @Delete(':id') remove() {}
}
@Module({ controllers: [Cats] })
class Root {}
export const main = () => NestFactory.create(Root, { logger: false })`,
  })
  const methods = await app.methods()
  assert.deepEqual(docsOf(methods), {
    'GET /cats': '',
    'POST /cats': 'Between.',
    'GET /cats/{id}': 'Above.',
    'PUT /cats/{id}': 'Beneath.',
    'DELETE /cats/{id}': '',
  })
  assert.deepEqual(
    [methods['GET /cats/{id}'].params[0].doc, methods['GET /cats/{id}'].raises[0].status],
    ['Which cat.', '404'],
  )
})

test('our framework: class views, and views found by traversal', async t => {
  const app = await opened(t, {
    'app.ts': `import { Configurator } from 'pyramidion'
/** Of the class. */
class Pages {
  constructor(request) {}
  /** Of the method. */
  edit() {}
}
class Folder extends Map {}
export function main(settings) {
  const config = new Configurator({ settings, rootFactory: () => new Folder() })
  config.addRoute('edit', '/edit').addView(Pages, { attr: 'edit' })
  config.addRoute('no-view', '/no-view')
  /** Lists a folder. */
  config.addView(() => '', { context: Folder, name: 'list' })
  return config.makeApp()
}`,
  })
  assert.deepEqual(docsOf(await app.methods()), {
    '* /edit': 'Of the method.',
    '* /{traverse...}/list': 'Lists a folder.',
  })
})
