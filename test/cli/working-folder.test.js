import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { expressApp } from '../support/apps.js'
import { p, pJson, project } from '../support/p.js'

const cwd = project({
  'package.json': { type: 'module', workspaces: ['api'] },
  'api/package.json': { type: 'module', scripts: { start: 'node run.js' }, dependencies: { express: '*' } },
  'api/run.js': expressApp("app.get('/', (req, res) => res.send(process.cwd()))"),
  'api/notes/.keep': '',
  'moves.js': expressApp("process.chdir('api'); app.get('/', () => {})"),
})

test('an app that is found from another folder runs in its own, and one that is named runs in ours', async () => {
  const folderOf = async (from, ...uri) => (await p(['request', ...uri, '/'], { cwd: join(cwd, from) })).stdout
  assert.deepEqual(await Promise.all([folderOf('.'), folderOf('api/notes'), folderOf('.', 'api/run.js')]), [
    join(cwd, 'api'),
    join(cwd, 'api'),
    cwd,
  ])
})

test('paths that are typed or printed stay relative to our folder, wherever the app goes', async () => {
  for (const [uri, source] of [
    [[], /^api\/run\.js:\d+$/],
    [['moves.js'], /^moves\.js:\d+$/],
  ]) {
    await p(['routes', ...uri, '--json', '-o', 'routes.json'], { cwd })
    assert.match(JSON.parse(readFileSync(join(cwd, 'routes.json')))[0].source, source)
  }
})

test("in a subfolder, an index file that the package's app imports is not taken for the app", async () => {
  const root = project({
    'package.json': { type: 'module', scripts: { start: 'node run.js' } },
    'run.js': expressApp("app.use('/api', (await import('./routes/index.js')).default)"),
    'routes/index.js': "import express from 'express'\nexport default express.Router().get('/users', () => {})",
    'example/index.js': expressApp("app.get('/example', () => {})"),
  })
  const patternIn = async folder => (await pJson(['routes'], { cwd: join(root, folder) }))[0].pattern
  assert.deepEqual(await Promise.all([patternIn('routes'), patternIn('example')]), ['/api/users', '/example'])
})
