import assert from 'node:assert/strict'
import { createHash } from 'node:crypto'
import { join } from 'node:path'
import { test } from 'node:test'
import {
  ManifestCacheBuster,
  PathSegmentCacheBuster,
  PathSegmentMd5CacheBuster,
  QueryStringCacheBuster,
  QueryStringConstantCacheBuster,
  resolveAsset,
} from 'pyramidion'
import { appWith, clientFor, jsonOf, page, textOf } from '../../../support/client-for.js'
import { project, write } from '../../../support/p.js'

const FILES = {
  'src/static/site.css': 'one',
  'src/static/css/print.css': 'print',
  'src/static/site-1a2b.css': 'built',
  'mine/logo.svg': 'my logo',
  'mine/other.txt': 'my theme',
  'node_modules/@acme/theme/package.json': { name: '@acme/theme', exports: './index.js' },
  'node_modules/@acme/theme/assets/logo.svg': 'their logo',
  'node_modules/@acme/theme/assets/theme.css': 'their theme',
}

/** An app configured as if from the project's src/app.ts; `url(asset)` asks it for a URL. */
async function site(configure, options) {
  const root = project(FILES)
  const client = await clientFor(async config => {
    await configure(config.at({ file: join(root, 'src/app.ts'), line: 1 }), root)
    page(config, '/url/{subpath}/{other}', async request => {
      const { asset, method, ...more } = await request.json()
      try {
        return request[method](asset, more)
      } catch (error) {
        return error.message
      }
    })
  }, options)
  const url = (asset, more) => jsonOf(client.post('/url/1/2', { json: { asset, method: 'staticPath', ...more } }))
  return { root, client, url }
}

const busted = (cacheBust, options) =>
  site(config => config.addStaticView('assets', './static', { cacheBust }), options)

test('an asset is named by spec, by path or by its view', async () => {
  const { root, url } = await site(async config => {
    config.addStaticView('assets', 'shop:static')
    config.addStaticView('//cdn.test/theme', '@acme/theme:assets/')
    await config.include(inner => inner.addStaticView('files', join(config.callerPlace().file, '../../mine')), {
      routePrefix: '/admin',
    })
  })
  for (const asset of [
    'shop:static/site.css',
    'shop:src/static/site.css',
    './static/site.css',
    'static/site.css',
    'assets/site.css',
    join(root, 'src/static/site.css'),
  ]) {
    assert.equal(await url(asset), '/assets/site.css', asset)
  }
  assert.equal(
    await url('assets/é #1.css', { method: 'staticUrl', query: { v: 2 }, anchor: 'top' }),
    'http://localhost/assets/%C3%A9%20%231.css?v=2#top',
  )
  assert.equal(await url('shop:static/'), '/assets/')
  assert.equal(await url('shop:mine/logo.svg'), '/admin/files/logo.svg')
  assert.equal(await url('@acme/theme:assets/logo.svg', { method: 'staticUrl' }), 'http://cdn.test/theme/logo.svg')
  assert.match(
    await url('shop:static/../app.ts'),
    /No static view serves "shop:static\/\.\.\/app\.ts"\.\nThe static views are: assets/,
  )
})

test('an override replaces the files that it has, for serving, hashing and resolving', async () => {
  let registry
  const { root, client, url } = await site(config => {
    config.addStaticView('theme', '@acme/theme:assets', { cacheBust: new PathSegmentMd5CacheBuster() })
    config.overrideAsset('@acme/theme:assets/', 'shop:mine/')
    registry = config.registry
  })
  assert.equal(await textOf(client.get('/theme/logo.svg')), 'my logo')
  assert.equal(await textOf(client.get('/theme/theme.css')), 'their theme')
  assert.equal(
    await url('@acme/theme:assets/logo.svg'),
    `/theme/${createHash('md5').update('my logo').digest('hex')}/logo.svg`,
  )
  assert.equal(
    resolveAsset('@acme/theme:assets/logo.svg', { from: join(root, 'app.ts'), registry }),
    join(root, 'mine/logo.svg'),
  )
})

test('the last override wins, and a wrong one is refused', async () => {
  const { client } = await site(config => {
    config.addStaticView('theme', '@acme/theme:assets')
    config.overrideAsset('@acme/theme:assets', '../mine')
    config.overrideAsset('@acme/theme:assets/logo.svg', '../mine/other.txt')
  })
  assert.equal(await textOf(client.get('/theme/logo.svg')), 'my theme')
  await assert.rejects(
    site(config => config.overrideAsset('@acme/theme:assets', 'shop:nothing')),
    /app\.ts:1: There is no .*nothing to override/,
  )
  await assert.rejects(
    site(config => config.overrideAsset('@acme/theme:assets', 'shop:mine/logo.svg')),
    /a folder with a folder/,
  )
})

test('a content hash follows the file, and only the current URL is cached for good', async () => {
  for (const [buster, shape] of [
    [true, /^\/assets\/site\.css\?x=[0-9a-f]{16}$/],
    [new PathSegmentCacheBuster(), /^\/assets\/[0-9a-f]{16}\/site\.css$/],
  ]) {
    const { root, client, url } = await busted(buster)
    const first = await url('assets/site.css')
    assert.match(first, shape)
    write(root, { 'src/static/site.css': 'second' })
    const second = await url('assets/site.css')
    assert.notEqual(second, first)
    const cases = [
      [second, 'max-age=31536000, immutable'],
      [first, 'max-age=3600'],
      ['/assets/site.css', 'max-age=3600'],
    ]
    for (const [path, lifetime] of cases) {
      const response = await client.get(path)
      assert.deepEqual(
        [await response.text(), response.headers.get('cache-control')],
        ['second', `public, ${lifetime}`],
      )
    }
    assert.equal(await textOf(client.get('/assets/css/print.css')), 'print')
    assert.equal(await url('assets/missing.css'), '/assets/missing.css')
  }
})

test("the user's own token, by option, subclass or folder; a setting turns it off", async () => {
  class ByRelease extends PathSegmentCacheBuster {
    tokenize() {
      return 'release/7'
    }
  }
  const { client, url } = await site(config => {
    config.addStaticView('assets', './static', { cacheBust: new ByRelease() })
    config.addCacheBuster('./static/css', new QueryStringConstantCacheBuster('a b', { param: 'v' }))
  })
  assert.equal(await url('assets/site.css'), '/assets/release-7/site.css')
  assert.equal(await textOf(client.get('/assets/release-7/site.css')), 'one')
  assert.equal(await url('assets/css/print.css'), '/assets/css/print.css?v=a+b')
  assert.equal(await textOf(client.get('/assets/release-7/css/print.css')), 'print')
  const off = await busted(new QueryStringCacheBuster({ token: 3 }), {
    settings: { 'pyramid.prevent_cachebust': 'true' },
  })
  assert.equal(await off.url('assets/site.css'), '/assets/site.css')
})

test('a manifest is read as bundlers and editors write it', async () => {
  const manifests = [
    '{ "site.css": "site-1a2b.css" }',
    '{ "site.css": { "file": "site-1a2b.css", "isEntry": true } }',
    '\ufeff{\r\n "/site.css": "/assets/site-1a2b.css"\r\n}',
    Buffer.from('\ufeff{ "./site.css": ".\\\\site-1a2b.css" }', 'utf16le'),
  ]
  for (const manifest of manifests) {
    const { client, url } = await busted(new ManifestCacheBuster(join(project({ manifest }), 'manifest')))
    assert.equal(await url('assets/site.css'), '/assets/site-1a2b.css')
    assert.equal(await url('assets/constructor'), '/assets/constructor')
    assert.match((await client.get('/assets/site-1a2b.css')).headers.get('cache-control'), /immutable/)
  }
})

test('a name in a manifest is found however its accents are composed', async () => {
  const { url } = await busted(
    new ManifestCacheBuster(join(project({ manifest: { 'cafe\u0301.js': 'a1.js' } }), 'manifest')),
  )
  assert.equal(await url('assets/caf\u00e9.js'), '/assets/a1.js')
})

test('a manifest is checked at start-up, or with reload followed as it changes', async () => {
  const folder = project({ 'comma.json': '{\n"a": "b",\n}', 'list.json': '[]', 'number.json': '{ "a.css": 1 }' })
  const load = name => appWith(() => new ManifestCacheBuster(join(folder, name)))
  await assert.rejects(load('comma.json'), /comma\.json:3: The manifest is not valid JSON/)
  await assert.rejects(load('list.json'), /no JSON object/)
  await assert.rejects(load('number.json'), /"a\.css" names no file/)
  await assert.rejects(load('later.json'), /later\.json: There is no such file/)
  const { url } = await busted(new ManifestCacheBuster(join(folder, 'later.json'), { reload: true }))
  assert.equal(await url('assets/site.css'), '/assets/site.css')
  write(folder, { 'later.json': { 'site.css': '/site.css?id=9' } })
  assert.equal(await url('assets/site.css'), '/assets/site.css?id=9')
})
