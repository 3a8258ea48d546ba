// bootstrap, closer, and bootstrap again.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { node, project } from '../support/p.js'

/** The pool ends with the app, and `store` is the script's. */
const esm = extension => ({
  [`${extension}/store.mjs`]: 'export const store = []',
  [`${extension}/pool.${extension}`]: 'export const pool = { open: true }',
  [`${extension}/app.${extension}`]: `import Fastify from 'fastify'
    import { pool } from './pool.${extension}'
    import { store } from './store.mjs'
    export const app = Fastify().get('/', async () => [pool.open, store.push(1)]).addHook('onClose', async () => { pool.open = false })`,
  [`${extension}/server.${extension}`]: `import { fileURLToPath } from 'node:url'
    import { app } from './app.${extension}'
    if (fileURLToPath(import.meta.url) === process.argv[1]) await app.listen({ port: 3000 })`,
})

const cwd = project({
  ...esm('js'),
  ...esm('ts'),
  'cjs/store.cjs': 'exports.store = []',
  'cjs/pool.cjs': 'exports.pool = { open: true }',
  'cjs/app.cjs': `const { pool } = require('./pool.cjs'), { store } = require('./store.cjs')
    module.exports = require('fastify')().get('/', async () => [pool.open, store.push(1)]).addHook('onClose', async () => { pool.open = false })`,
  'cjs/server.cjs': "if (require.main === module) require('./app.cjs').listen({ port: 3000 })",
  'nest/tsconfig.json': { compilerOptions: { experimentalDecorators: true } },
  'nest/main.ts': `import { Controller, Get, Module } from '@nestjs/common'
    import { NestFactory } from '@nestjs/core'
    @Controller() class Home { open = true; @Get() show() { return [this.open] }; onModuleDestroy() { this.open = false } }
    @Module({ controllers: [Home] }) class Root {}
    void NestFactory.create(Root, { logger: false }).then(app => app.listen(3000))`,
  'factory.js': `import Fastify from 'fastify'
    let made = 0
    export default () => (made++, Fastify().get('/', async () => [made]))`,
  'early.js': "import Fastify from 'fastify'\nexport default Fastify().get('/', async () => [])",
  'late.js': "import Fastify from 'fastify'\nexport default Fastify().get('/', async () => [])",
  'script.js': `import { bootstrap } from 'pyramidion'
    import './early.js'
    const stores = [await import('./js/store.mjs'), await import('./ts/store.mjs'), await import('./cjs/store.cjs')]
    const seen = {}
    for (const uri of ['js/server.js', 'ts/server.ts', 'cjs/server.cjs', 'nest/main.ts', 'factory.js', 'late.js', 'early.js']) {
      seen[uri] = []
      for (const round of [1, 2, 3]) {
        const env = await bootstrap(uri === 'late.js' ? () => import('./late.js') : uri)
        const [{ source }] = await env.routes()
        seen[uri].push([...(await (await env.fetch('/')).json()), source].join(' '))
        if (uri === 'js/server.js' && (await import('./js/app.js')).app !== env.app) throw new Error('two instances')
        await env.closer()
      }
    }
    console.log(JSON.stringify([seen, stores.map(({ store }) => store.length)]))`,
})

test("a closed app's modules run again, the script's own stay, and a factory is only called again", async () => {
  const { status, stdout, stderr } = await node(['script.js'], { cwd })
  assert.equal(status, 0, stderr)
  const thrice = text => [1, 2, 3].map(round => text.replace('N', round))
  const [{ 'early.js': early, ...seen }, stored] = JSON.parse(stdout)
  assert.deepEqual(seen, {
    'js/server.js': thrice('true N js/app.js:4'),
    'ts/server.ts': thrice('true N ts/app.ts:4'),
    'cjs/server.cjs': thrice('true N cjs/app.cjs:2'),
    'nest/main.ts': thrice('true nest/main.ts:3'),
    'factory.js': thrice('N factory.js:3'),
    'late.js': thrice('late.js:2'),
  })
  assert.deepEqual([early.at(-1), stored], ['early.js:2', [3, 3, 3]])
})
