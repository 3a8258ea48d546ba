import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { bootstrap } from 'pyramidion'
import { p, pJson } from '../../support/p.js'
import { deployment, textOf } from './apps.js'

const cwd = deployment({
  'dev.ini': `
[pipeline:main]
pipeline = helmet map

[composite:map]
use = egg:Paste#urlmap
/shop = site
/shop/old = ./legacy.js
domain admin.example.com / = admin
/ = plain

[app:site]
use = ./site.js
debug_notfound = false

[app:plain]
use = ./parts.js#echo
name = plain

[app:admin]
use = plain
name = admin

[pipeline:layers]
pipeline = first ./parts.js#mark wrapped

[filter-app:wrapped]
use = ./parts.js#mark
name = filter-app
next = inner

[app:inner]
use = plain
filter-with = last

[filter:first]
paste.filter_factory = ./parts.js:mark
name = first

[filter:last]
use = first
name = filter-with

[composite:partial]
/only = plain

[composite:fallback]
use = partial
not_found_app = admin
`,
  'closing.yaml': `
pipeline: { pipeline: [a, b, site] }
pipeline:broken: { pipeline: ["./parts.js#failing", a, b, site] }
filter:a: { use: ./parts.js#closing, name: a }
filter:b: { use: ./parts.js#closing, name: b }
app:site: { use: ./closing.js }`,
  'closing.js': `
    import Fastify from 'fastify'
    export const main = () => Fastify().addHook('onClose', async () => void globalThis.closed.push('app'))`,
})

async function open(t, uri, options) {
  const env = await bootstrap(join(cwd, uri), options)
  t.after(env.closer)
  return env
}

test('pipeline, filter-app and filter-with run outermost first', async t => {
  assert.equal(await textOf(await open(t, 'dev.ini#layers'), '/x'), 'plain /x first plain filter-app filter-with')
})

test('a URL map takes hosts first, then the longest prefix, at whole segments', async t => {
  const env = await open(t, 'dev.ini')
  assert.equal(await textOf(env, '/shop/old/orders/7?x=1'), '/shop/old /orders/7 /shop/old/orders/7?x=1')
  assert.equal(await textOf(env, '/shopping'), 'plain /shopping')
  assert.equal(await textOf(env, 'http://admin.example.com:8080/shop/books/1'), 'admin /shop/books/1')
  assert.equal((await env.fetch('/shop/nothing')).status, 404)
})

test('what no mount takes is a 404, or goes to not_found_app', async t => {
  assert.equal((await (await open(t, 'dev.ini#partial')).fetch('/other')).status, 404)
  const env = await open(t, 'dev.ini#fallback')
  assert.deepEqual([await textOf(env, '/only'), await textOf(env, '/other')], ['plain /', 'admin /other'])
})

test('generated URLs carry the mount prefix, and helmet is a filter as it is', async t => {
  const env = await open(t, 'dev.ini', { baseUrl: 'http://localhost/shop' })
  const response = await env.fetch('http://localhost/shop/books/1')
  assert.equal(await response.text(), 'http://localhost/shop/books/1')
  assert.equal(response.headers.get('x-content-type-options'), 'nosniff')
  assert.equal(env.request.routeUrl('book', { id: 2 }), 'http://localhost/shop/books/2')
})

test('false in an INI file is false, also under the old name', async t => {
  assert.equal(await textOf(await open(t, 'dev.ini#site'), '/debug'), 'false')
})

test('the commands see through filters and mounts', async () => {
  const routes = await pJson(['routes', 'dev.ini'], { cwd })
  const patterns = routes.filter(({ opaque }) => !opaque).map(({ pattern }) => pattern)
  assert.deepEqual(patterns, [
    '/shop/old/orders/:id',
    '/shop/old/boom',
    '/shop/books/{id}',
    '/shop/boom',
    '/shop/debug',
  ])
  const { chain } = await pJson(['tweens', 'dev.ini'], { cwd })
  assert.deepEqual(chain[0], { name: 'helmet', kind: 'filter', path: null, source: 'dev.ini:3' })
  const { candidates } = await pJson(['views', 'dev.ini', '/shop/old/orders/7'], { cwd })
  assert.deepEqual([candidates[0].view, candidates[0].verdict], ['showOrder', 'answers'])
  assert.equal((await p(['request', 'dev.ini', '/shop/books/1'], { cwd })).stdout, 'http://localhost/shop/books/1')
})

test('closing reverses the order of building, also when that fails half-way', async t => {
  globalThis.closed = []
  await (await open(t, 'closing.yaml')).closer()
  assert.deepEqual(globalThis.closed.splice(0), ['a', 'b', 'app'])
  await assert.rejects(open(t, 'closing.yaml#broken'), { exitCode: 3, message: /cannot start/ })
  assert.deepEqual(globalThis.closed, ['a', 'b', 'app'])
})

test('middleware that is given in place of its factory is told so', async () => {
  const cwd = deployment({
    'dev.yaml': 'pipeline: { pipeline: [./plain.js, ./site.js] }',
    'plain.js': 'export default (req, res, next) => next()',
  })
  const { status, stderr } = await p(['routes', 'dev.yaml'], { cwd })
  assert.equal(status, 3)
  assert.match(stderr, /plain\.js:1: [^]*export \(\) => middleware/)
})
