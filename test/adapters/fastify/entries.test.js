import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { fixture, p, pJson, project } from '../../support/p.js'
import { summary } from './support.js'

describe('Fastify entries', { concurrency: 2 }, () => {
  test('a fastify-cli project is found and listed, autoloaded hooks included', async () => {
    const rows = await pJson(['routes'], { cwd: fixture('fastify') })
    assert.deepEqual(summary(rows).sort(), [
      'GET / welcome',
      'GET /books listBooks',
      'GET /books/:id showBook',
      'GET /books/titled/:words findBooks',
      'GET /loans listLoans',
      'POST /books addBook',
    ])
    assert.deepEqual(
      rows
        .filter(row => row.middleware.includes('requireMember'))
        .map(row => row.view)
        .sort(),
      ['addBook', 'listLoans'],
    )
  })

  test("a plugin's exported options reach the server", async () => {
    const { status, stdout } = await p(['request', `/books/titled/${'x'.repeat(150)}`], { cwd: fixture('fastify') })
    assert.deepEqual([status, stdout.trim()], [0, '[]'])
  })

  for (const type of ['module', 'commonjs']) {
    test(`autoload takes TypeScript files in a ${type} project, under the start script's prefix`, async () => {
      const cwd = project({
        'package.json': {
          type,
          scripts: { start: 'fastify start -x /v1 src/app.ts' },
          dependencies: { 'fastify-cli': '7' },
        },
        'src/app.ts': `
          import AutoLoad from '@fastify/autoload'
          export default async function (app: any) {
            app.register(AutoLoad, { dir: ${type === 'module' ? 'import.meta.dirname' : '__dirname'} + '/routes' })
          }`,
        'src/routes/shelves/index.ts': `
          interface Shelf { id: number }
          export default async function (app: any) {
            app.get('/:id', async function showShelf(): Promise<Shelf> { return { id: 1 } })
          }`,
      })
      const [row, ...others] = await pJson(['routes'], { cwd })
      assert.deepEqual(
        [row.pattern, row.view, row.source, others],
        ['/v1/shelves/:id', 'showShelf', 'src/routes/shelves/index.ts:4', []],
      )
    })
  }

  test('an entry that listens on localhost and logs is requested, and closed once', async () => {
    const cwd = project({
      'server.js': `
        import Fastify from 'fastify'
        const app = Fastify({ logger: true })
        app.addHook('onClose', async () => console.error('closing'))
        app.get('/', async () => 'the body')
        await app.listen({ port: 1 })`,
    })
    const { status, stdout, stderr } = await p(['request', 'server.js', '/'], { cwd })
    assert.deepEqual([status, stdout.trim(), stderr.match(/^closing$/gm)?.length], [0, 'the body', 1])
  })

  test('a plugin that never finishes is named', async () => {
    const cwd = project({
      'app.js': `
        import Fastify from 'fastify'
        export const app = Fastify({ pluginTimeout: 0 })
        app.register(async function database() { await new Promise(() => {}) })`,
    })
    const { status, stderr } = await p(['routes', 'app.js', '--timeout', '30'], { cwd })
    assert.equal(status, 3)
    assert.match(stderr, /the Fastify plugin database/)
  })

  test('a plugin that fails is an error at its line, not an empty table', async () => {
    const cwd = project({
      'app.js': `import Fastify from 'fastify'
        export default Fastify().register(async () => {
          throw new Error('no database')
        })`,
    })
    const { status, stdout, stderr } = await p(['routes', 'app.js'], { cwd })
    assert.deepEqual([status, stdout], [3, ''])
    assert.match(stderr, /app\.js:3.*no database/)
  })

  test('an Express router behind middie is an opaque row', async () => {
    const cwd = project({
      'app.js': `
        import middie from '@fastify/middie'
        import express from 'express'
        import Fastify from 'fastify'
        export const app = Fastify()
        await app.register(middie)
        app.use('/legacy', express().get('/old', (req, res) => res.send('old')))`,
    })
    const rows = await pJson(['routes', 'app.js'], { cwd })
    assert.deepEqual(
      rows.map(({ pattern, opaque }) => [pattern, opaque]),
      [['/legacy/*', true]],
    )
  })
})
