// ES modules that a CommonJS project loads with `require`.
import assert from 'node:assert/strict'
import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { pJson, project, repo, start, write } from '../support/p.js'

function withNewest(files) {
  const cwd = project({ 'package.json': { name: 'shop' }, ...files }, { packages: 'none' })
  symlinkSync(join(repo, 'test/newest-frameworks/node_modules'), join(cwd, '../node_modules'), 'junction')
  return cwd
}

test('Hono 5 is seen through a package of ES modules and through a cycle of the user’s own', async () => {
  const cwd = withNewest({
    'node_modules/kit/package.json': { name: 'kit', type: 'module', dependencies: { 'kit-core': '*' } },
    'node_modules/kit/index.js': `export * from 'kit-core'`,
    'node_modules/kit-core/package.json': { name: 'kit-core', type: 'module', peerDependencies: { hono: '*' } },
    'node_modules/kit-core/index.js': `import { Hono } from 'hono'
      export const health = new Hono().get('/health', function alive(c) { return c.text('ok') })`,
    'first.mjs': `globalThis.order = ['first']`,
    'second.mjs': `import './site.mjs'; order.push('second')`,
    'site.mjs': `import './first.mjs'
      import './second.mjs'
      import { health } from 'kit'
      import { Hono } from 'hono/tiny'
      export const app = new Hono().route('/', health)
      app.get('/' + order.join('-'), c => c.text('ok'))`,
    'app.js': `module.exports = require('./site.mjs').app`,
  })
  const rows = await pJson(['routes', 'app.js'], { cwd })
  assert.deepEqual(
    rows.map(row => row.pattern),
    ['/health', '/first-second'],
  )
  assert.equal(rows[1].source, 'site.mjs:6')
})

test('Nest 12 is seen when another package of ES modules is the first to import it', async () => {
  const cwd = withNewest({
    'tsconfig.json': { compilerOptions: { module: 'nodenext', experimentalDecorators: true } },
    'main.ts': `import { PassportModule } from '@nestjs/passport'
      import { Controller, Get, Module, UseGuards } from '@nestjs/common'
      import { NestFactory } from '@nestjs/core'
      class Staff { canActivate() { return false } }
      @Controller() class Pages {
        @Get('a') @UseGuards(Staff) a() {}
      }
      @Module({ imports: [PassportModule], controllers: [Pages] }) class Site {}
      NestFactory.create(Site, { logger: false }).then(app => app.listen(0))`,
  })
  const [row] = await pJson(['routes', 'main.ts'], { cwd })
  assert.deepEqual([row.pattern, row.middleware.at(-1), row.source], ['/a', 'Staff', 'main.ts:6'])
})

test('a file that a required ES module imports is watched for a reload', async t => {
  const cwd = project({
    'package.json': {},
    'word.mjs': 'export default "old"',
    'site.mjs': `import word from './word.mjs'\nconsole.log('loaded', word)\nexport const fetch = () => new Response(word)`,
    'app.js': `module.exports = { fetch: require('./site.mjs').fetch }`,
  })
  const server = start(['serve', 'app.js', '--reload', '--port', '0'], { cwd })
  t.after(() => (server.child.kill(), server.done))
  await server.waitFor(/http:\/\/127\.0\.0\.1:\d+/)
  write(cwd, { 'word.mjs': 'export default "new"' })
  await server.waitFor(/loaded new/)
})
