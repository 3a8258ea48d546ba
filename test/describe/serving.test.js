import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { bootstrap, Configurator } from 'pyramidion'
import { DescribeController } from 'pyramidion/describe'
import { project } from '../support/p.js'
import { CONTACTS, methodsOf } from './support.js'

const folder = project({
  'app.ts': CONTACTS,
  'docs.ts': `import { DescribeController } from 'pyramidion/describe'
export const forStaff = (entry, { request }) => (entry.classes.includes('doc-internal') && !request.headers.get('x-staff') ? null : entry)
export class Stamped extends DescribeController {
  async respond(request, format) {
    const response = await super.respond(request, format)
    response.headers.set('x-stamp', format)
    return response
  }
}`,
})
let files = 0

async function serve(t, settings) {
  const file = join(folder, `site-${files++}.json`)
  writeFileSync(
    file,
    JSON.stringify({ app: { use: './app.ts', 'pyramid.includes': ['pyramidion/describe'], ...settings } }),
  )
  const env = await bootstrap(file)
  t.after(() => env.closer())
  const get = (path, init) => env.fetch(path, { redirect: 'manual', ...init })
  const outcome = async path => {
    const response = await get(path)
    await response.arrayBuffer()
    const location = response.headers.get('location')?.replace('http://localhost', '')
    return `${response.status} ${location ?? response.headers.get('content-type')}`
  }
  return { get, outcome, data: async (path, init) => (await (await get(path, init)).json()).application }
}

test('by default it is at /describe, in every format', async t => {
  const { outcome, data } = await serve(t, {})
  assert.equal(await outcome('/describe'), '302 /describe/application.html')
  assert.equal(await outcome('/describe/'), '302 /describe/application.html')
  assert.equal(await outcome('/describe/application.html'), '200 text/html; charset=utf-8')
  assert.equal(await outcome('/describe/application.pdf'), '200 application/pdf')
  assert.equal(await outcome('/describe?format=txt'), '200 text/plain; charset=utf-8')
  assert.match(await outcome('/describe/application.swf'), /^404/)
  const application = await data('/describe/application.json?title=Mine')
  assert.deepEqual([application.title, application.url], ['Contents of "/"', 'http://localhost'])
  assert.equal(methodsOf(application)['GET /contact'].summary, 'Lists the contacts.')
})

test('names, redirects and formats are set for each prefix', async t => {
  const { outcome } = await serve(t, {
    'describe.prefixes': 'one two three',
    one: { attach: '/one', formats: 'json txt', fullname: 'shop-1.2', basename: 'shop', 'base-redirect': 301 },
    two: {
      attach: '/two/',
      'format.default': 'md',
      'index-redirect': false,
      basename: 'shop',
      'base-redirect': 'false',
    },
    'three.attach': '/deep/three',
    'three.index-redirect': '301 elsewhere',
  })
  assert.equal(await outcome('/one?a=1'), '302 /one/shop.json?a=1')
  assert.equal(await outcome('/one/shop.txt'), '301 /one/shop-1.2.txt')
  assert.equal(await outcome('/one/shop-1.2.txt'), '200 text/plain; charset=utf-8')
  for (const path of ['/one/shop.html', '/one?format=html', '/describe'])
    assert.match(await outcome(path), /^404/, path)
  assert.equal(await outcome('/two'), '200 text/markdown; charset=utf-8')
  assert.equal(await outcome('/two/shop.xml'), '200 text/xml; charset=utf-8')
  assert.equal(await outcome('/deep/three'), '301 /deep/elsewhere')
})

test('the query sets only the options that format.request allows, and never one that reads a file', async t => {
  const { get, data } = await serve(t, {
    'describe.format.request': true,
    'describe.format.json.request': 'title showIds',
    'describe.format.json.override.showIds': true,
  })
  const application = await data('/describe/application.json?title=Mine&showImpl=true&showIds=false')
  const { id, impl } = methodsOf(application)['GET /contact']
  assert.deepEqual([application.title, id, impl], ['Mine', 'get-contact', undefined])
  const page = await (
    await get('/describe/application.html?showImpl=1&cssPath=app.ts&filters=./docs.ts%23forStaff&title=<b>')
  ).text()
  assert.match(page, /<h1>&lt;b&gt;[^]*Handler/)
  assert.doesNotMatch(page, /new Configurator/)
  const refused = await get('/describe/application.txt?width=wide')
  assert.equal(refused.status, 400)
  assert.match(await refused.text(), /whole number/)
})

test('a filter sees the request, and a class of your own may answer', async t => {
  const { get, data } = await serve(t, {
    describe: { 'entries.filters': './docs.ts#forStaff', class: './docs.ts#Stamped' },
  })
  const shows = async headers => '* /admin/stats' in methodsOf(await data('/describe?format=json', { headers }))
  assert.deepEqual([await shows({ 'x-staff': '1' }), await shows({})], [true, false])
  assert.equal((await get('/describe?format=txt')).headers.get('x-stamp'), 'txt')
})

test('a permission guards every address', async () => {
  const config = new Configurator()
  config.setSecurityPolicy({
    identity: () => null,
    permits: (request, _, permission) => request.headers.get('x-may') === permission,
  })
  new DescribeController({ permission: 'docs', basename: 'api' }).attach(config, '/doc')
  const app = await config.makeApp()
  const status = async (path, headers) => (await app.fetch(new Request(`http://localhost${path}`, { headers }))).status
  for (const path of ['/doc', '/doc/', '/doc?format=json', '/doc/api.txt', '/doc/application.txt'])
    assert.equal(await status(path), 403, path)
  assert.equal(await status('/doc/application.txt', { 'x-may': 'docs' }), 200)
})

test('a wrong setting stops the app from starting', async t => {
  await assert.rejects(
    serve(t, { 'describe.atach': '/doc' }),
    /site-\d+\.json.*no setting "describe.atach".\nDid you mean "attach"/,
  )
  await assert.rejects(serve(t, { 'describe.index-redirect': 200 }), /cannot redirect with the status 200/)
})
