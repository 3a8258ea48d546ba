import assert from 'node:assert/strict'
import { readFileSync, readdirSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { test } from 'node:test'
import { Configurator } from 'pyramidion'
import { parse } from 'yaml'
import { repo } from '../support/p.js'

const require = createRequire(import.meta.url)
const schema = require('pyramidion/schema.json')
// The validator that Fastify brings along.
const Ajv = createRequire(require.resolve('fastify'))('ajv')
const validate = new Ajv({ allowUnionTypes: true, allowMatchingProperties: true }).compile(schema)

test("the manual's deployment files are valid", () => {
  const pages = readdirSync(join(repo, 'docs')).filter(name => name.endsWith('.md'))
  const fences = pages.flatMap(page => [
    ...readFileSync(join(repo, 'docs', page), 'utf8').matchAll(/```yaml title=.*\n([^]*?)```/g),
  ])
  assert.ok(fences.length > 0)
  for (const [, text] of fences) assert.ok(validate(parse(text)), `${JSON.stringify(validate.errors)}\n${text}`)
})

test('mistakes are caught', () => {
  for (const file of [
    { 'app:site': { use: 5 } },
    { pipeline: {} },
    { server: { port: [] } },
    { logging: { handler: {} } },
  ]) {
    assert.equal(validate(file), false, JSON.stringify(file))
  }
})

test('each of our own settings is offered, flat and nested', () => {
  const known = Object.keys(new Configurator().registry.settings)
    .filter(name => name.startsWith('pyramid.'))
    .sort()
  const { app, pyramid } = schema.definitions
  assert.deepEqual(
    Object.keys(app.properties)
      .filter(name => name.startsWith('pyramid.'))
      .sort(),
    known,
  )
  assert.deepEqual(
    Object.keys(pyramid.properties)
      .map(name => `pyramid.${name}`)
      .sort(),
    known,
  )
})

test('each key of the server section in the manual is offered', () => {
  const manual = readFileSync(join(repo, 'docs/serving.md'), 'utf8')
  const table = /\| Key \| Default[^]*?\n\n/.exec(manual)[0]
  const keys = [...table.matchAll(/^\| (`.*?`) \|/gm)].flatMap(([, cell]) => cell.match(/[\w.]+/g))
  assert.ok(keys.includes('tls.pfx'))
  assert.deepEqual(
    keys.filter(key => !schema.definitions.server.properties[key]),
    [],
  )
})
