// What apps have already written for other documentation tools.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Validator } from '@seriousme/openapi-schema-validator'
import { p } from '../support/p.js'
import { open } from './support.js'

async function opened(t, files, entry) {
  const app = await open(files, entry)
  t.after(() => app.env.closer())
  const { valid, errors } = await new Validator().validate(JSON.parse(await app.text('openapi')))
  assert.ok(valid, JSON.stringify(errors))
  return app
}

const comment = text => `/**\n${text.replace(/^/gm, ' * ')}\n */\n`
const express = body => ({ 'app.ts': `import express from 'express'\nexport const app = express()\n${body}` })
const paramsOf = ({ params }) => params.map(param => `${param.in} ${param.name}${param.optional ? '?' : ''}`)

test('swagger-jsdoc: a block finds its route wherever it stands, and broken YAML is told of', async t => {
  const blocks = [
    `@swagger
/users/{id}:
  parameters: [{ in: path, name: id, description: Who., schema: { type: integer } }]
  put:
    summary: Replace a user
    tags: [Users]
    parameters:
      - { in: query, name: limit, required: true, schema: { type: integer, default: 9 } }
      - { in: cookie, name: session, required: true }
    requestBody: { content: { application/json: { schema: { $ref: '#/components/schemas/User' } } } }
    responses:
      204: { description: Done. }
      404: { $ref: '#/components/responses/Missing' }`,
    `@openapi
components:
  schemas:
    User: { type: object, required: [name], properties: { name: {}, boss: { $ref: '#/components/schemas/User' } } }
  responses:
    Missing: { description: Nobody. }`,
    '@openapi\n/a: [',
  ]
  const app = await opened(t, express(`app.put('/v1/users/:userId', () => {})\n${blocks.map(comment).join('')}`))
  const method = (await app.methods())['PUT /v1/users/{userId}']
  assert.deepEqual([method.summary, method.groups, method.params[0].doc], ['Replace a user', ['Users'], 'Who.'])
  assert.deepEqual(paramsOf(method), ['path userId', 'query limit?', 'cookie session', 'body name', 'body boss?'])
  const { responses } = JSON.parse(await app.text('openapi')).paths['/v1/users/{userId}'].put
  assert.deepEqual(responses, { 204: { description: 'Done.' }, 404: { description: 'Nobody.' } })
  assert.match(
    (await p(['describe', 'app.ts'], { cwd: app.folder })).stderr,
    /app\.ts:\d+: This comment's YAML is left/,
  )
})

test('apiDoc, express-jsdoc-swagger, and a body with its fields', async t => {
  const routes = {
    a: '@api {post} /a Makes one\n@apiName Make\n@apiGroup Things\n@apiQuery {Boolean} [dry]\n@apiError (409) Taken.',
    b: '@summary Saves\n@tags One, Two\n@param {string} dry.query\n@param {User} request.body.required - Who.',
    c: '@param {Object} req.body The user.\n@param {string} req.body.name\n@param {Object} req.query',
  }
  const source = Object.entries(routes).map(([path, text]) => `${comment(text)}app.post('/${path}', () => {})\n`)
  const methods = Object.values(await (await opened(t, express(source.join('')))).methods())
  assert.deepEqual(
    methods.map(method => [method.doc, method.tags, method.groups, paramsOf(method)]),
    [
      ['Makes one', [], ['Things'], ['query dry?']],
      ['Saves', [], ['One', 'Two'], ['query dry?', 'body body']],
      ['', [], undefined, ['body name']],
    ],
  )
  assert.deepEqual([methods[0].raises[0].status, methods[0].raises[0].doc], ['409', 'Taken.'])
})

test("Nest: a comment on the method's own argument is no field of the request", async t => {
  const app = await opened(t, {
    'tsconfig.json': { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
    'app.ts': `import 'reflect-metadata'
import { Body, Controller, Module, Post, Query } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
@Controller('cats')
class Cats {
  ${comment('@param dto The cat.\n@param dto.name Its name.\n@param dry Only check.')}
  @Post() add(@Body() dto: object, @Query('dry') dry: boolean) {}
}
@Module({ controllers: [Cats] })
class Root {}
export const main = () => NestFactory.create(Root, { logger: false })`,
  })
  assert.deepEqual(paramsOf((await app.methods())['POST /cats']), ['query dry?', 'body name'])
})

test('Hono: a sub-app that writes an OpenAPI document gives its schemas, and links survive a mount', async t => {
  const app = await opened(
    t,
    {
      'dev.yaml': 'composite: { use: "egg:Paste#urlmap", /shop: hono }\napp:hono: { use: ./app.ts }',
      'app.ts': `import { Hono } from 'hono'
const cover = { summary: 'Sets the cover', requestBody: { content: { 'image/png': { schema: { type: 'string' } } } } }
class Books extends Hono {
  getOpenAPI31Document = () => ({ paths: { '/{id}': { put: cover }, '/': { get: { summary: 'Lists' } } } })
}
export const app = new Hono().route('/books', new Books().get('/', c => c.text('')).put('/:id', c => c.text('')))
/** Not {@link GET /books}. */
app.get('/other', c => c.text(''))`,
    },
    'dev.yaml',
  )
  assert.deepEqual(
    Object.values(await app.methods()).map(({ summary }) => summary),
    ['Lists', 'Sets the cover', 'Not [`GET /books`](#get-shop-books).'],
  )
  assert.match(await app.text('md'), /Takes: `image\/png`[^]*`body` \(string, in body, required\)/)
})

test('schemas that all refer to each other stay small', async t => {
  const names = [...'abcdefghijklmn']
  const properties = Object.fromEntries(names.map(name => [name, { $ref: `#/components/schemas/${name}` }]))
  const document = {
    components: { schemas: Object.fromEntries(names.map(name => [name, { type: 'object', properties }])) },
    '/a': { get: { responses: { 200: { schema: properties.a } } } },
  }
  const app = await opened(t, express(`app.get('/a', () => {})\n${comment(`@swagger\n${JSON.stringify(document)}`)}`))
  assert.match(await app.text('md'), /^[^]{1000,200000}$/)
})

test('Fastify: a route with hide is left out, and a date does not cost a Zod schema its other fields', async t => {
  const app = await opened(t, {
    'app.ts': `import Fastify from 'fastify'
// Converts itself as z.object({ title: z.string(), due: z.date() }) does.
function input({ libraryOptions }) {
  if (libraryOptions?.unrepresentable !== 'any') throw new Error('Date cannot be represented in JSON Schema')
  return { type: 'object', properties: { title: { type: 'string' }, due: {} }, required: ['title', 'due'] }
}
export const app = Fastify().setValidatorCompiler(() => value => ({ value }))
app.post('/loans', { schema: { body: { '~standard': { jsonSchema: { input } } } } }, () => 'lent')
app.get('/metrics', { schema: { hide: true } }, () => 'hidden')`,
  })
  const { endpoints } = JSON.parse(await app.text('json')).application
  assert.deepEqual(
    endpoints.map(({ path, methods }) => [path, ...paramsOf(methods[0])]),
    [['/loans', 'body title', 'body due']],
  )
})
