// The document passes Redocly's lint, and a client made from it compiles and is accepted by the app.
import assert from 'node:assert/strict'
import { copyFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { validatingProject } from './validators/support.js'
import { fixture, node, p, project, repo, start, write } from '../support/p.js'

const tool = path => join(repo, 'test/full/openapi-tools/node_modules', path)
const QUIET = { REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' }

async function succeeds(running) {
  const { status, stdout, stderr } = await running
  assert.equal(status, 0, stdout + stderr)
  return stdout
}

const APP = `import express from 'express'
import { body, validationResult } from 'express-validator'
import Joi from 'joi'
import { z } from 'zod'
import { CORNERS } from ${JSON.stringify(import.meta.resolve('./validators/shapes.js'))}
export const app = express().use(express.json())
const done = (req, res) => res.status(validationResult(req).isEmpty() ? 200 : 400).json({})
const guard = (req, res, next) => (req.headers.authorization === 'Bearer sesame' ? next() : res.sendStatus(401))
const validate = schema => (req, res, next) => (schema.safeParse(req).success ? next() : res.sendStatus(400))
const check = schemas => (req, res, next) => (Object.keys(schemas).some(part => schemas[part].validate(req[part]).error) ? res.sendStatus(400) : next())
const Shelf = z.object({ name: z.string(), size: z.enum(['s', 'l']).default('s'), get shelves() { return z.array(Shelf).optional() } }).meta({ id: 'Shelf' })
app.put('/shelves/:id', guard, validate(z.object({ params: z.object({ id: z.coerce.number() }), body: Shelf })), done)
app.post('/orders', check({ query: Joi.object({ dry: Joi.boolean().required() }), body: Joi.object({ note: Joi.string().allow(null), count: Joi.number().required() }) }), done)
app.post('/people', body('email').isEmail(), body('tags.*').isString(), done)
app.get(['/about', '/about/'], done)
CORNERS.forEach(([, schema], at) => app.post('/corner/' + at, Array.isArray(schema) ? schema : check({ body: schema }), done))`

const CLIENT = `import createClient from 'openapi-fetch'
import type { paths } from './api.js'
declare const process: { argv: string[] }
const client = createClient<paths>({ baseUrl: process.argv[2], headers: { authorization: 'Bearer sesame' } })
const results = [
  await client.PUT('/shelves/{id}', { params: { path: { id: 1 } }, body: { name: 'a', shelves: [{ name: 'b', size: 'l' }] } }),
  await client.POST('/orders', { params: { query: { dry: true } }, body: { note: null, count: 2 } }),
  await client.POST('/people', { body: { email: 'ada@example.com', tags: ['a'] } }),
  // @ts-expect-error A shelf inside a shelf needs a name too.
  await client.PUT('/shelves/{id}', { params: { path: { id: 1 } }, body: { name: 'a', shelves: [{}] } }),
  // @ts-expect-error The count is a number.
  await client.POST('/orders', { params: { query: { dry: true } }, body: { count: 'two' } }),
]
console.log(results.map(({ response }) => response.status).join())`

const cwd = validatingProject({ 'app.js': APP })
await succeeds(p(['describe', 'app.js', '-f', 'openapi', '-o', 'openapi.json'], { cwd }))

test("Redocly's recommended rules find no error", async () => {
  await succeeds(p(['describe', fixture('bookshop/dev.yaml'), '-f', 'openapi', '-o', 'bookshop.json'], { cwd }))
  const args = [tool('@redocly/cli/bin/cli.js'), 'lint', 'openapi.json', 'bookshop.json', '--format=stylish']
  await succeeds(node(args, { cwd, env: QUIET }))
})

test('a client from openapi-typescript compiles, and the app takes just the calls that do', async t => {
  const folder = project({ 'client.ts': CLIENT }, { packages: 'test/full/openapi-tools' })
  copyFileSync(join(cwd, 'openapi.json'), join(folder, 'openapi.json'))
  write(folder, { 'tsconfig.json': { compilerOptions: { strict: true, module: 'nodenext', types: [] } } })
  const generate = [
    tool('openapi-typescript/bin/cli.js'),
    'openapi.json',
    '--default-non-nullable=false',
    '-o',
    'api.ts',
  ]
  await succeeds(node(generate, { cwd: folder }))
  await succeeds(node([tool('typescript/bin/tsc')], { cwd: folder }))

  const server = start(['serve', 'app.js', '--port', '0'], { cwd })
  t.after(() => (server.child.kill(), server.done))
  const [url] = await server.waitFor(/http:\/\/127\.0\.0\.1:\d+/)
  assert.equal(await succeeds(node(['client.js', url], { cwd: folder })), '200,200,200,400,400\n')
})
