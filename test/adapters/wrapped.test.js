// Apps inside a function, a class or another runtime's way to serve them; and apps whose routes cannot be read.
import assert from 'node:assert/strict'
import { it } from 'node:test'
import { p, pJson, project } from '../support/p.js'
import { inlineApp } from './support/inline-app.js'

const HONO = `import { Hono } from 'hono'; const app = new Hono().get('/hi', function greet(c) { return c.text('hi') });`
const EXPRESS = `import express from 'express'; const app = express().get('/hi', function greet(req, res) { res.send('hi') });`
const KOA = `import Koa from 'koa'; import Router from '@koa/router'
  const app = new Koa().use(new Router().get('/hi', function greet(ctx) { ctx.body = 'hi' }).routes());`
const FASTIFY = `import Fastify from 'fastify'; const app = Fastify().get('/hi', async function greet() { return 'hi' });`

const WRAPPED = {
  'a function that takes a Fetch request': `${HONO} export default function handler(request) { return app.fetch(request) }`,
  "an object's fetch": `${HONO} export default { fetch: (request, env) => app.fetch(new Request(request), { ...env }) }`,
  'a class': `${HONO} export default class { fetch(request) { return app.fetch(request, this.env, this.ctx) } }`,
  'a class that holds it': `${HONO} export default class { api = app; fetch(request) { return this.api.fetch(request) } }`,
  'a class that is no Worker': `${EXPRESS} export default class Server { app = app }`,
  "Vercel's handle()": `${HONO} import { handle } from 'hono/vercel'; export default handle(app)`,
  "Vercel's handle(), for each method": `${HONO} import { handle } from 'hono/vercel'; export const GET = handle(app), POST = handle(app)`,
  'two functions': `${HONO} const inner = request => app.fetch(request); export default request => inner(request)`,
  'a listener, for Express': `${EXPRESS} export default (req, res) => app(req, res)`,
  'a listener, for Koa': `${KOA} export default (req, res) => app.callback()(req, res)`,
  'a listener, for Fastify': `${FASTIFY} export default async (req, res) => { await app.ready(); app.server.emit('request', req, res) }`,
  "a server's listener": `${EXPRESS} import http from 'node:http'; http.createServer((req, res) => app(req, res)).listen(3000)`,
}

for (const [name, source] of Object.entries(WRAPPED)) {
  it(`shows the routes of an app inside ${name}`, async t => {
    const app = await inlineApp(t, source)
    assert.deepEqual([app.rows, await app.text('/hi')], [['GET /hi greet'], 'hi'])
  })
}

it('still calls a factory that only uses the app', async t => {
  const app = await inlineApp(
    t,
    `${EXPRESS} export default settings => app.set('title', settings.title).get('/more', function more() {})`,
  )
  assert.deepEqual(app.rows, ['GET /hi greet', 'GET /more more'])
})

it('sends requests through the wrapper, and doubts the list where that has branches', async () => {
  const source = `${HONO}\nexport default { fetch: request => request.url.endsWith('/own') ? new Response('own') : app.fetch(request) }`
  const cwd = project({ 'app.js': source })
  const [request, routes] = await Promise.all([
    p(['request', 'app.js', '/own'], { cwd }),
    p(['routes', 'app.js'], { cwd }),
  ])
  assert.deepEqual([request.stdout.trim(), request.stderr], ['own', ''])
  assert.match(routes.stderr, /The function around the app \(app\.js:2\) may answer some requests by itself/)
})

it('loads an app that calls Bun.serve', async () => {
  const cwd = project({
    'app.js': `${HONO} const { url } = Bun.serve({ port: Bun.env.PORT ?? 3000, fetch: app.fetch }); console.error(url.port)`,
  })
  const [rows, request] = await Promise.all([
    pJson(['routes', 'app.js'], { cwd }),
    p(['request', 'app.js', '/hi'], { cwd }),
  ])
  assert.deepEqual([rows.map(({ pattern }) => pattern), request.stdout.trim()], [['/hi'], 'hi'])
})

it('runs start-up once where the entry exports its promise', async t => {
  const app = await inlineApp(
    t,
    `import express from 'express'
    let runs = 0
    export async function bootstrap() { runs++; await null; return express().get('/', (req, res) => res.json(runs)) }
    export const app2 = bootstrap()`,
  )
  assert.equal(await app.text('/'), '1')
})

const H3 = {
  'package.json': { type: 'module', dependencies: { h3: '1' } },
  'node_modules/h3/package.json': { name: 'h3', main: 'index.js' },
  'node_modules/h3/index.js': `exports.toNodeListener = () => (req, res) => res.end('hi')`,
}

it('names a framework that it does not read, and gives no all-clear', async () => {
  const source = `import http from 'node:http'; import { toNodeListener } from 'h3'; http.createServer(toNodeListener()).listen(3000)`
  const cwd = project({ ...H3, 'app.js': source })
  const [findings, access] = await Promise.all([
    pJson(['check', 'app.js', '--require', 'guard'], { cwd, status: 1 }),
    pJson(['access', 'app.js'], { cwd }),
  ])
  assert.match(
    findings.map(({ message }) => message).join(),
    /This app uses h3, whose routes p does not read.*p request/,
  )
  assert.deepEqual(
    access.map(({ verdict }) => verdict),
    ['unknown'],
  )
})

it('names it also where the entry has no app, or fails', async () => {
  const cwd = project({ ...H3, 'empty.js': '', 'failing.js': 'throw new Error("needs its own runtime")' })
  for (const { stderr, status } of await Promise.all(
    ['empty.js', 'failing.js'].map(entry => p(['routes', entry], { cwd })),
  )) {
    assert.equal(status, 3)
    assert.match(stderr, /This project uses h3/)
  }
})

it('doubts the list of an app that hands requests to such a framework, or whose server may go past it', async () => {
  const cwd = project({
    ...H3,
    'beside.js': `${EXPRESS} import { toNodeListener } from 'h3'; export default app.all('/*path', toNodeListener())`,
    'past.js': `${HONO} import { serve } from '@hono/node-server'
      serve({ fetch: request => (request.method === 'PUT' ? new Response() : app.fetch(request)) })`,
  })
  const [beside, past] = await Promise.all(['beside.js', 'past.js'].map(entry => p(['routes', entry], { cwd })))
  assert.match(beside.stderr, /This app also uses h3/)
  assert.match(past.stderr, /The function around the app \(past\.js:2\)/)
})
