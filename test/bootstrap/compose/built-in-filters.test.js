import assert from 'node:assert/strict'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { bootstrap, getLogger } from 'pyramidion'
import { p, pJson } from '../../support/p.js'
import { deployment, textOf } from './apps.js'

const cwd = deployment({
  'dev.yaml': `
app:site: { use: ./site.js }
app:logged: { use: site, filter-with: "egg:Paste#translogger" }
app:custom: { use: site, filter-with: custom }
filter:custom:
  use: pyramidion#translogger
  logger_name: access
  setup_console_handler: false
  format: "%(REQUEST_METHOD)s %%(REQUEST_URI)s %(status)s %(bytes)s %(HTTP_X_TRACE_ID)s"
app:proxied: { use: site, filter-with: proxy }
app:legacy: { use: ./legacy.js, filter-with: proxy }
filter:proxy: { use: "egg:PasteDeploy#prefix", prefix: /my shop/ }
app:trusting: { use: site, filter-with: trusting }
filter:trusting: { use: proxy, translate_forwarded_server: true }
app:fixed: { use: site, filter-with: fixed }
filter:fixed: { use: trusting, prefix: "", scheme: https, host: books.example, force_port: 8443 }
pipeline:errors: { pipeline: ["egg:WebError#evalerror", map] }
composite:map: { /: site, /express: ./legacy.js, /bare: ./throwing.js#bare, /koa: ./throwing.js#koa, /hono: ./throwing.js#hono, /fastify: ./throwing.js#fastify, /nest: ./nest.ts }`,
  'tsconfig.json': { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
  'nest.ts': `
    import { Controller, Get, Module } from '@nestjs/common'
    import { NestFactory } from '@nestjs/core'
    @Controller() class Orders {
      @Get('boom') boom() { throw new Error('no order') }
    }
    @Module({ controllers: [Orders] }) class Shop {}
    export const main = () => NestFactory.create(Shop, { logger: false })`,
  'throwing.js': `
    import Fastify from 'fastify'
    import { Hono } from 'hono'
    import { cors } from 'hono/cors'
    import Koa from 'koa'
    const fail = () => { throw new Error('no order') }
    export const bare = () => fail
    export const koa = new Koa().use(fail)
    export const hono = new Hono().get('/boom', fail).get('/cors/boom', cors(), fail)
    export const fastify = () => Fastify().get('/boom', fail)`,
})

async function open(t, name) {
  const env = await bootstrap(join(cwd, `dev.yaml#${name}`))
  t.after(env.closer)
  return env
}

describe('translogger', () => {
  test('writes the combined format to stderr, with quotes escaped', async () => {
    const headers = ['-H', 'User-Agent: a "b" \\', '-H', 'Referer: http://shop.example/']
    const { stdout, stderr } = await p(['request', 'dev.yaml#logged', '/books/1?q=%0Ax', ...headers], {
      cwd,
      env: { TZ: 'Asia/Kolkata' },
    })
    assert.equal(stdout, 'http://localhost/books/1')
    assert.equal(
      stderr.replace(/\[\d\d\/[A-Z][a-z]{2}\/\d{4}:\d\d:\d\d:\d\d \+0530\]/, '[time]'),
      '127.0.0.1 - - [time] "GET /books/1?q=%0Ax HTTP/1.1" 200 24 "http://shop.example/" "a \\"b\\" \\\\"\n',
    )
  })

  test('takes a logger and a format', async t => {
    const env = await open(t, 'custom')
    const line = new Promise(resolve => getLogger('access').addHandler({ emit: (_record, text) => resolve(text) }))
    await env.fetch('/books/1', { method: 'HEAD', headers: { 'X-Trace-Id': 'abc' } })
    assert.equal(await line, 'HEAD /books/1 200 - abc')
  })
})

describe('prefix', () => {
  const headers = { 'X-Forwarded-Proto': 'https', 'X-Forwarded-Host': 'evil.example, shop.example' }

  test('gives the same URLs whether the proxy passes the prefix on or not, and trusts no header', async t => {
    const env = await open(t, 'proxied')
    for (const path of ['/my%20shop/books/1', '/books/1']) {
      assert.equal(await textOf(env, path, { headers }), 'http://localhost/my%20shop/books/1')
    }
    assert.equal(await textOf(await open(t, 'legacy'), '/orders/7'), '/my%20shop /orders/7 /my%20shop/orders/7')
  })

  test("takes the nearest proxy's headers when told, and its own settings before those", async t => {
    assert.equal(
      await textOf(await open(t, 'trusting'), '/books/1', { headers }),
      'https://shop.example/my%20shop/books/1',
    )
    assert.equal(await textOf(await open(t, 'fixed'), '/books/1', { headers }), 'https://books.example:8443/books/1')
  })

  test('shows in the route table', async () => {
    assert.equal((await pJson(['routes', 'dev.yaml#proxied'], { cwd }))[0].pattern, '/my shop/books/{id}')
  })
})

describe('evalerror', () => {
  getLogger('pyramidion').addHandler({ emit() {} })

  test("shows the error with its source line, and a client's text as text", async t => {
    const text = `<script>x</script>\n    at ${join(cwd, 'legacy.js')}:2:1`
    const response = await (await open(t, 'errors')).fetch(`/boom?${new URLSearchParams({ text })}`)
    const page = await response.text()
    assert.deepEqual([response.status, response.headers.get('content-type')], [500, 'text/html; charset=utf-8'])
    assert.match(page, /<h1>TypeError: no shelf &lt;script&gt;/)
    assert.match(page, /<mark>.*throw new TypeError\(&#39;no shelf/)
    assert.doesNotMatch(page, /<script|import express/)
  })

  test('works for each framework that the manual names, and leaves a 404 alone', async t => {
    const env = await open(t, 'errors')
    for (const name of ['express', 'bare', 'koa', 'hono', 'fastify', 'nest']) {
      assert.match(
        await textOf(env, `/${name}/boom`, { headers: { accept: 'text/plain' } }),
        /^ +> +\d+ \|.*no order/m,
        name,
      )
    }
    for (const path of ['/nothing', '/express/nothing']) assert.equal((await env.fetch(path)).status, 404)
  })

  test('is the only one to answer for a Hono app, also when middleware has set headers', async () => {
    for (const path of ['/hono/boom', '/hono/cors/boom']) {
      const { stderr } = await p(['request', 'dev.yaml#errors', path], { cwd })
      assert.deepEqual(stderr.match(/^\s*\w*Error\b.*/gm), ['  Error: no order'], stderr)
    }
  })
})
