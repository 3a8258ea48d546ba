// Which part of a request a validator checks, however it is attached.
import assert from 'node:assert/strict'
import { existsSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { once } from 'node:events'
import { before, describe, test } from 'node:test'
import { p, pJson } from '../../support/p.js'
import { bodyOf, fieldsOf, openApiOf, operationOf, validatingProject } from './support.js'

const EXPRESS = `import { writeFileSync } from 'node:fs'
import { connect } from 'node:net'
import Ajv from 'ajv'
import { celebrate, Joi as its } from 'celebrate'
import express from 'express'
import { body, check, checkSchema, oneOf, param, query } from 'express-validator'
import Joi from 'joi'
import multer from 'multer'
import * as v from 'valibot'
import * as yup from 'yup'
import { z } from 'zod'

export const app = express().use(express.json())
const handler = (req, res) => (writeFileSync('handler-ran', ''), res.end())
const bodySchema = z.object({ page: z.coerce.number().default(1) })
const querySchema = z.object({ title: z.string(), tags: z.array(z.object({ label: z.string() })).optional() })

const validate = (schema, source = 'body') => (req, res, next) => next(schema.safeParse(req[source]).error)
app.post('/named/:id', validate(bodySchema, 'query'), validate(querySchema), validate(z.object({ id: z.uuid() }), 'params'), handler)

const whole = schema => async (req, res, next) => {
  await schema.validate({ body: req.body, query: req.query })
  next()
}
app.post('/whole', whole(yup.object({ body: yup.object({ a: yup.string().required() }), query: yup.object({ b: yup.number() }) })), handler)

const byKeys = schemas => (req, res, next) => {
  for (const key of Object.keys(schemas)) Joi.attempt(req[key], schemas[key], { allowUnknown: true })
  next()
}
app.post('/keys', byKeys({ body: { a: Joi.string().required() }, headers: Joi.object({ 'x-tenant': Joi.string().required() }) }), handler)
app.post('/post', validate(z.object({ body: z.string(), query: z.string() })), handler)

// Only running these shows what they check.
const picking = (pick, ...checks) => {
  const [first, second] = checks
  return (req, res, next) => {
    writeFileSync('middleware-ran', '')
    connect(Number(process.env.SERVICE_PORT), '127.0.0.1').on('error', () => {})
    v.parse(first, pick(req, 0))
    v.parse(second, pick(req, 1))
    next()
  }
}
const deny = (req, res, next) => (req.headers.authorization?.startsWith('Bearer ') ? next() : res.sendStatus(401))
app.post('/watched', deny, picking((req, at) => [req.query, req.body][at], v.object({ q: v.string() }), v.object({ b: v.number() })), handler)
const merged = schema => (req, res, next) => next(schema.validate(Object.assign({}, req.params, req.body)).error)
app.put('/merged/:id', merged(Joi.object({ id: Joi.number(), name: Joi.string().required() })), handler)
const claims = z.object({ sub: z.string() })
app.post('/claims', (req, res, next) => next(claims.safeParse(req.session).error), handler)
const exiting = schema => (req, res, next) => { let data = req.body; data = schema.safeParse(data); Promise.reject(new Error('late')); process.exit(1) }
app.post('/exits', deny, exiting(querySchema), handler)

const schemas = { create: querySchema, list: bodySchema }
const lookUp = name => (req, res, next) => next(schemas[name].partial().safeParse(req.body).error)
app.patch('/partial', lookUp('create'), handler)
const compiled = new Ajv().compile({ type: 'object', required: ['n'], properties: { n: { type: 'integer' } } })
app.post('/ajv', (req, res, next) => (compiled(req.body) ? next() : res.sendStatus(400)), handler)
app.post('/celebrate', celebrate({ body: its.object({ a: its.string().required() }), query: { dry: its.boolean() } }), handler)
const all = chains => async (req, res, next) => (await Promise.all(chains.map(chain => chain.run(req))), next())
app.post('/chains/:id', param('id').isInt(), query('dry').optional().isBoolean(), all([body('email').isEmail(), check('nick').isLength({ max: 9 })]),
  checkSchema({ 'address.city': { in: 'body', notEmpty: true } }), oneOf([body('phone').notEmpty(), body('fax').notEmpty()]), handler)
app.post('/inline', (req, res) => {
  const { error } = Joi.object({ name: Joi.string().min(3).required() }).validate(req.body.user)
  res.json(error ?? claims.parse(res.locals))
})
/** @param {integer} [title] Its number. */
app.post('/comment', validate(querySchema), handler)
/** @bodyparam {string} body The text. */
app.post('/x/:id/y/:id', handler)
const key = (req, res, next) => (req.get('x-api-key') ? next() : res.sendStatus(403))
app.get('/keyed', key, handler)
app.post('/bare', handler)

const caught = fn => (...args) => Promise.resolve(fn(...args)).catch(args[2])
app.post('/wrapped', caught(validate(querySchema)), handler)
const composed = list => (req, res, next) => list.reduceRight((then, fn) => () => fn(req, res, then), next)()
app.post('/composed', composed([deny, validate(querySchema)]), handler)
const byPath = { '/table': querySchema, '/other': bodySchema }
app.post('/table', (req, res, next) => next(byPath[req.route.path].safeParse(req.body).error), handler)
app.post('/either', (req, res) => res.json(req.user ? querySchema.parse(req.body) : bodySchema.parse(req.body)))
const ajv = new Ajv()
const plain = schema => (req, res, next) => next(ajv.compile(schema)(req.query) ? undefined : 400)
app.get('/plain', plain({ type: 'object', required: ['n'], properties: { n: {} } }), handler)
const note = z.object({ text: z.string(), owner: z.string(), book: z.coerce.number(), lang: z.string() })
app.post('/notes/:id', (req, res) => res.json(note.parse({ ...req.body, owner: req.user.id, book: req.params.id, lang: req.query.l })))
app.post('/upload', multer().single('cover'), validate(querySchema), handler)`

describe('Express', () => {
  const cwd = validatingProject({ 'app.js': EXPRESS })
  let document, stderr, views, ranForViews
  let connections = 0
  before(async () => {
    const service = createServer(socket => (connections++, socket.destroy()))
      .listen(0, '127.0.0.1')
      .unref()
    await once(service, 'listening')
    process.env.SERVICE_PORT = service.address().port
    views = await p(['views', 'app.js', '-m', 'POST', '/named/1'], { cwd })
    const { expects } = await pJson(['views', 'app.js', '-m', 'POST', '/watched'], { cwd })
    ranForViews = !!expects || existsSync(join(cwd, 'middleware-ran'))
    ;({ document, stderr } = await openApiOf(cwd, 'app.js').finally(() => service.close()))
  })
  const fields = name => fieldsOf(document, name)

  test("an app's own middleware, by what it does and never by a name", () => {
    assert.deepEqual(fields('POST /named/{id}'), ['path id', 'query page?', 'body title', 'body tags?'])
    assert.equal(operationOf(document, 'POST /named/{id}').parameters[0].schema.format, 'uuid')
    assert.deepEqual(fields('POST /whole'), ['query b?', 'body a'])
    assert.deepEqual(fields('POST /keys'), ['header x-tenant', 'body a'])
    assert.equal(bodyOf(document, 'POST /keys').additionalProperties, undefined)
    assert.deepEqual(fields('POST /post'), ['body body', 'body query'])
    assert.deepEqual(fields('PATCH /partial'), ['body title?', 'body tags?'])
    assert.deepEqual(fields('POST /ajv'), ['body n'])
  })

  test('watching a middleware runs no handler, reaches no service, and is not stopped by a guard', () => {
    assert.deepEqual(fields('POST /watched'), ['query q', 'body b'])
    assert.deepEqual(fields('PUT /merged/{id}'), ['path id', 'body name'])
    assert.deepEqual(fields('POST /exits'), ['body title', 'body tags?'])
    assert.deepEqual(fields('POST /claims'), [])
    assert.equal(stderr.match(/^app\.js:\d+: .* holds a validator that was not seen to check the request/gm).length, 1)
    assert.deepEqual(
      [existsSync(join(cwd, 'middleware-ran')), existsSync(join(cwd, 'handler-ran')), connections],
      [true, false, 0],
    )
  })

  test('inside a wrapper, a composed list, a table by path, or one of two branches', () => {
    for (const path of ['wrapped', 'composed', 'table'])
      assert.deepEqual(fields(`POST /${path}`), ['body title', 'body tags?'])
    assert.deepEqual(
      bodyOf(document, 'POST /either').anyOf.map(({ required }) => required),
      [['title'], undefined],
    )
    assert.deepEqual(fields('GET /plain'), ['query n'])
    assert.deepEqual(fields('POST /upload'), ['body cover?', 'body title', 'body tags?'])
    assert.deepEqual(Object.keys(operationOf(document, 'POST /upload').requestBody.content), ['multipart/form-data'])
  })

  test('celebrate, express-validator, and a check inside the handler', () => {
    assert.deepEqual(fields('POST /celebrate'), ['query dry?', 'body a'])
    assert.equal(bodyOf(document, 'POST /celebrate').additionalProperties, false)
    assert.deepEqual(fields('POST /chains/{id}'), [
      'path id',
      'query dry?',
      'body email',
      'body nick?',
      'body address',
      'body phone?',
      'body fax?',
    ])
    assert.deepEqual(fields('POST /notes/{id}'), ['path id', 'query l', 'body text'])
    assert.deepEqual(bodyOf(document, 'POST /inline').properties.user.properties, {
      name: { type: 'string', minLength: 3 },
    })
  })

  test('a comment wins over a validator, a field may be named body, and a placeholder is declared once', () => {
    assert.deepEqual(fields('POST /comment'), ['body title?', 'body tags?'])
    assert.deepEqual(bodyOf(document, 'POST /comment').properties.title, {
      type: 'integer',
      description: 'Its number.',
    })
    assert.deepEqual(fields('POST /x/{id}/y/{id}'), ['path id', 'body body'])
  })

  test('a route that refuses an anonymous caller has the scheme that its guard looks for', () => {
    const schemeOf = name =>
      operationOf(document, name).security?.map(each => document.components.securitySchemes[Object.keys(each)])
    assert.deepEqual(schemeOf('POST /watched'), [{ type: 'http', scheme: 'bearer' }])
    assert.deepEqual(schemeOf('GET /keyed'), [{ type: 'apiKey', in: 'header', name: 'x-api-key' }])
    assert.equal(schemeOf('POST /bare'), undefined)
  })

  test('the last line counts the bodies that have no schema', () => {
    assert.match(stderr, /2 of 22 operations that take a body have no schema, such as POST \/claims\.\n$/)
  })

  test('p views shows what is known without running anything', () => {
    assert.match(
      views.stdout,
      /expects in query: page\?: number\n +expects in body: title: string, tags\?: object\[\], tags\[\]\.label: string\n/,
    )
    assert.equal(ranForViews, false)
  })
})

test("Hono's validators, a Koa middleware, and tRPC's inputs", async () => {
  const cwd = validatingProject({
    'dev.yaml': `composite: { use: "egg:Paste#urlmap", /hono: hono, /koa: koa, /rpc: rpc }
app:hono: { use: ./apps.js#hono }
app:koa: { use: ./apps.js#koa }
app:rpc: { use: ./apps.js#rpc }`,
    'apps.js': `import { sValidator } from '@hono/standard-validator'
import { zValidator } from '@hono/zod-validator'
import Router from '@koa/router'
import { initTRPC } from '@trpc/server'
import { createExpressMiddleware } from '@trpc/server/adapters/express'
import express from 'express'
import { Hono } from 'hono'
import { validator } from 'hono/validator'
import Koa from 'koa'
import * as v from 'valibot'
import { z } from 'zod'
const book = z.object({ title: z.string() })
const parsed = (schema, value) => schema.parse(value)
export const hono = new Hono()
  .post('/a', zValidator('json', book), sValidator('query', v.object({ dry: v.optional(v.string()) })), zValidator('header', z.object({ 'x-a': z.string() })), c => c.text(''))
  .post('/b', validator('form', value => parsed(book, value)), c => c.text(''))
  .post('/c', async c => c.json(book.parse(await c.req.json())))
const validate = schema => async (ctx, next) => {
  let data = ctx.query
  if (ctx.method === 'POST') data = ctx.request.body
  ctx.state.data = schema.parse(data)
  await next()
}
export const koa = new Koa().use(new Router().post('/a', validate(book), () => {}).get('/a', validate(book), () => {}).routes())
const t = initTRPC.create()
const router = t.router({ add: t.procedure.input(book).input(z.object({ n: z.number() })).mutation(() => 1), find: t.procedure.input(book.optional()).query(() => 1) })
export const rpc = express().use('/trpc', createExpressMiddleware({ router }))`,
  })
  const { document } = await openApiOf(cwd, 'dev.yaml')
  const names = [
    'POST /hono/a',
    'POST /hono/b',
    'POST /hono/c',
    'POST /koa/a',
    'GET /koa/a',
    'POST /rpc/trpc/add',
    'GET /rpc/trpc/find',
  ]
  assert.deepEqual(
    names.map(name => fieldsOf(document, name).join(', ')),
    [
      'query dry?, header x-a, body title',
      'body title',
      'body title',
      'body title',
      'query title',
      'body title, body n',
      'query input?',
    ],
  )
  assert.ok(operationOf(document, 'POST /hono/b').requestBody.content['multipart/form-data'])
  assert.deepEqual(
    operationOf(document, 'GET /rpc/trpc/find').parameters[0].content['application/json'].schema.required,
    ['title'],
  )
})
