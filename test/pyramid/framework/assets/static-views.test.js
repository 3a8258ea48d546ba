import assert from 'node:assert/strict'
import { once } from 'node:events'
import { symlinkSync } from 'node:fs'
import { get } from 'node:http'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { test } from 'node:test'
import { HttpResponse } from 'pyramidion'
import { appWith, clientFor, listening, statusOf, textOf } from '../../../support/client-for.js'
import { ourApp } from '../../../support/apps.js'
import { p, project } from '../../../support/p.js'

const root = project({
  'outside.txt': 'private',
  'public-not/a.txt': 'private',
  'public/site.css': 'body { margin: 0 }',
  'public/é 100%.txt': 'odd name',
  'public/empty.txt': '',
  'public/guide/index.html': '<h1>Guide</h1>',
  'public/img/a.svg': '<svg/>',
  'public/.env': 'private',
  'public/.well-known/security.txt': 'contact',
})
const folder = join(root, 'public')
symlinkSync(join(root, 'public-not'), join(folder, 'out'), 'junction')
symlinkSync(join(folder, 'img'), join(folder, 'pictures'), 'junction')
symlinkSync(join(folder, '.env'), join(folder, 'env.txt'))

const client = await clientFor(config => {
  config.addStaticView('static', folder)
  config.addStaticView('/loose/', folder, { followSymlinks: true, dotfiles: true, cacheMaxAge: 60, index: false })
  config.addNotFoundView(() => new HttpResponse('Our own 404', { status: 404 }))
})

test('a file is served with its type, validators and lifetime', async () => {
  const response = await client.get('/static/site.css')
  assert.equal(await response.text(), 'body { margin: 0 }')
  assert.equal(response.headers.get('content-type'), 'text/css; charset=utf-8')
  assert.equal(response.headers.get('cache-control'), 'public, max-age=3600')
  const headers = { 'if-none-match': response.headers.get('etag'), 'cache-control': 'no-cache' }
  assert.equal(await textOf(client.get('/static/site.css', { headers, status: 304 })), '')
  assert.equal((await client.head('/static/site.css')).headers.get('content-length'), '18')
  assert.equal((await client.get('/loose/site.css')).headers.get('cache-control'), 'public, max-age=60')
  assert.equal(await textOf(client.get('/static/%C3%A9%20100%25.txt')), 'odd name')
  assert.equal(await textOf(client.get('/static/empty.txt', { status: 200 })), '')
  assert.equal((await client.post('/static/site.css', { status: 405 })).headers.get('allow'), 'GET, HEAD')
})

test('a link does not show a hidden file', async () => {
  await client.get('/static/env.txt', { status: 404 })
  await client.get('/loose/env.txt', { status: 200 })
})

test('ranges', async () => {
  const part = await client.get('/static/site.css', { headers: { range: 'bytes=0-3' }, status: 206 })
  assert.deepEqual([await part.text(), part.headers.get('content-range')], ['body', 'bytes 0-3/18'])
  const beyond = await client.get('/static/site.css', { headers: { range: 'bytes=99-' }, status: 416 })
  assert.equal(beyond.headers.get('content-range'), 'bytes */18')
})

test('a folder is its index or nothing, and a miss goes to the not-found view', async () => {
  assert.equal(await textOf(client.get('/static/guide/')), '<h1>Guide</h1>')
  assert.equal((await client.get('/static/guide?a=1', { status: 301 })).headers.get('location'), '/static/guide/?a=1')
  for (const path of [
    '/static/',
    '/static/img/',
    '/static/img',
    '/static/no.css',
    '/static/site.css/',
    '/loose/guide/',
  ]) {
    assert.equal(await textOf(client.get(path, { status: 404 })), 'Our own 404')
  }
})

test('no path leads out of the folder or to a hidden file', async t => {
  const port = await listening(t, await appWith(config => config.addStaticView('static', folder)))
  const paths = [
    '../outside.txt',
    '%2e%2e/outside.txt',
    '..%2foutside.txt',
    '..%5coutside.txt',
    '%252e%252e/outside.txt',
    'img/../../outside.txt',
    '../public-not/a.txt',
    encodeURIComponent(join(root, 'outside.txt')),
    join(root, 'outside.txt'),
    'site.css%00',
    'out/a.txt',
    '.env',
    'img/..%2f.env',
    'x'.repeat(5000),
  ]
  for (const path of paths) {
    const [response] = await once(get({ host: '127.0.0.1', port, path: `/static/${path}` }), 'response')
    assert.doesNotMatch(await text(response), /private/)
    assert.equal(response.statusCode, 404, path)
  }
  for (const path of [
    '/static/pictures/a.svg',
    '/static/.well-known/security.txt',
    '/loose/out/a.txt',
    '/loose/.env',
  ]) {
    assert.equal(await statusOf(client.get(path)), 200, path)
  }
})

test('the default permission spares a static view, and one of its own keeps it from shared caches', async () => {
  const guarded = await clientFor(config => {
    config.setSecurityPolicy({ permits: request => request.headers.has('x-member') })
    config.setDefaultPermission('view')
    config.addStaticView('open', folder)
    config.addStaticView('members', folder, { permission: 'view' })
  })
  assert.equal(await statusOf(guarded.get('/open/site.css')), 200)
  assert.equal(await statusOf(guarded.get('/members/site.css')), 403)
  const response = await guarded.get('/members/site.css', { headers: { 'x-member': '1' }, status: 200 })
  assert.match(response.headers.get('cache-control'), /^private/)
})

test('mistakes name their line', async () => {
  const twice = config => {
    config.addStaticView('static', folder)
    config.addStaticView('static', root)
  }
  await assert.rejects(appWith(twice), /static-views\.test\.js:\d+[^]*static-views\.test\.js:\d+/)
  await assert.rejects(
    appWith(config => config.addStaticView('a', 'no-such-theme:static')),
    /test\.js:\d+: .*"no-such-theme", which is neither/,
  )
  await assert.rejects(
    appWith(config => config.addStaticView('a', join(root, 'outside.txt'))),
    /is a file/,
  )
  await assert.rejects(
    appWith(config => config.addStaticView('a', folder, { cacheMaxage: 1 })),
    /Did you mean "cacheMaxAge"/,
  )
})

test('a missing folder gets a warning with its line, since a build may still make it', async () => {
  const cwd = project({ 'app.js': ourApp("config.addStaticView('static', './pubic')") })
  const { status, stderr } = await p(['routes', 'app.js', '--verbose'], { cwd })
  assert.equal(status, 0)
  assert.match(stderr, /app\.js:5: There is no folder pubic to serve as \/static\/\. Unless a build/)
})
