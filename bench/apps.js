// The same JSON routes in each framework.
import { range } from './harness.js'

const lines = (count, line) => range(count).map(line).join('\n')

export const ours = count => `import { Configurator, type Settings } from 'pyramidion'
export function main(settings: Settings) {
  const config = new Configurator({ settings })
${lines(count, n => `  config.addRoute('r${n}', '/r${n}/{id}').addView(request => ({ id: request.matchdict.id }), { requestMethod: 'GET', renderer: 'json' })`)}
  return config.makeApp()
}
`

const fastifyRoutes = count => lines(count, n => `  app.get('/r${n}/:id', request => ({ id: request.params.id }))`)
const SAY_PORT = 'console.log(`http://127.0.0.1:${server.address().port}`)'

export const fastifyPlugin = count => `export default async function (app, options) {\n${fastifyRoutes(count)}\n}\n`

export const fastify = count => `import Fastify from 'fastify'
const app = Fastify()
${fastifyRoutes(count)}
await app.listen({ port: 0, host: '127.0.0.1' })
const { server } = app
${SAY_PORT}
`

export const express = count => `import express from 'express'
const app = express()
${lines(count, n => `app.get('/r${n}/:id', (req, res) => res.json({ id: req.params.id }))`)}
const server = app.listen(0, '127.0.0.1', () => process.env.UNDER_P || ${SAY_PORT})
`

export const hono = (count, type = '') => `import { Hono${type && ', type Context'} } from 'hono'
const app = new Hono()
${lines(count, n => `app.get('/r${n}/:id', (c${type}) => c.json({ id: c.req.param('id') }))`)}
export default app
`

export const honoServer = count => `${hono(count)}import { serve } from '@hono/node-server'
const server = serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' }, () => ${SAY_PORT})
`

export const bareHttp = () => `import { createServer } from 'node:http'
const server = createServer((req, res) => {
  const body = JSON.stringify({ id: req.url.slice(req.url.lastIndexOf('/') + 1) })
  res.writeHead(200, { 'content-type': 'application/json; charset=utf-8', 'content-length': Buffer.byteLength(body) }).end(body)
}).listen(0, '127.0.0.1', () => ${SAY_PORT})
`

/** An app of `count` TypeScript files, each with a route of its own. */
export function manyFiles(count) {
  const modules = range(count - 1)
  const file = n => `import type { Configurator, HttpRequest } from 'pyramidion'
interface Item { id: string; kind: Kind; tags: string[] }
enum Kind { Plain, Special }
class Store<T extends { id: string }> {
  private items = new Map<string, T>()
  put(item: T): T { this.items.set(item.id, item); return item }
}
const store = new Store<Item>()
function show${n}(request: HttpRequest): Item {
  return store.put({ id: String(request.matchdict.id), kind: Kind.Plain, tags: ['r${n}'] })
}
export function add${n}(config: Configurator): void {
  config.addRoute('r${n}', '/r${n}/{id}').addView(show${n}, { renderer: 'json' })
}
`
  return {
    ...Object.fromEntries(modules.map(n => [`parts/part${n}.ts`, file(n)])),
    'app.ts': `import { Configurator } from 'pyramidion'
${modules.map(n => `import { add${n} } from './parts/part${n}.js'`).join('\n')}
const config = new Configurator()
${modules.map(n => `add${n}(config)`).join('\n')}
export const app = await config.makeApp()
if (process.env.SAY_LOADED) console.log(typeof app)
`,
  }
}
