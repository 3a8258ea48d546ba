import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { HttpResponse } from 'pyramidion'
import { loadZcml } from 'pyramidion/zcml'
import { clientFor, jsonOf, statusOf, textOf } from '../../../support/client-for.js'
import { pJson, project } from '../../../support/p.js'

const cwd = project({
  'src/app.js': `
    import { Configurator } from 'pyramidion'
    export async function main(settings) {
      const config = new Configurator({ settings })
      await config.include('pyramidion/zcml')
      config.loadZcml()
      return config.makeApp()
    }`,
  'src/models.js': `
    export class Shelf extends Map { __acl__ = [] }
    export class Book { title = 'Emma' }
    export const shelf = () => new Shelf([['emma', new Book()]])`,
  'src/views.js': `
    import { HttpResponse } from 'pyramidion'
    export const say = request => ({ method: request.method, id: request.matchdict?.id })
    export const show_book = (request, book) => book.title
    export const fail = () => JSON.parse('')
    export const blame = (request, error) => error.name
    export class Pages { about() { return 'about' } }
    export const missing = () => new HttpResponse('missing', { status: 404 })
    export const denied = () => new HttpResponse('denied', { status: 403 })
    export const shouting = () => value => String(value).toUpperCase()
    export const stamp = event => event.response.headers.set('x-stamp', 'yes')`,
  'src/scanned/found.js': `
    import { viewConfig } from 'pyramidion'
    export const found = viewConfig({ name: 'found', renderer: 'string' })(() => 'scanned')`,
  'src/public/site.css': 'body {}',
  'src/configure.zcml': `<?xml version="1.0"?>
    <configure xmlns="http://pylonshq.com/pyramid">
      <include package="pyramid_zcml" />
      <route name="item" pattern="/items/{id}" />
      <view route_name="item" view=".views.say" request_method="GET, PUT" renderer="json" />
      <route name="short" path="/short" view="shop.views.say" view_renderer="json" request_method="not GET" />
      <route name="shelf" pattern="/shelf/*traverse" factory=".models.shelf" use_global_views="true" />
      <view for=".models.Book" view=".views.show_book" renderer="shout" />
      <view context="./models.js#Book" name="edit" view=".views:show_book" permission="edit" renderer="string" />
      <view name="about" view=".views.Pages" attr="about" request_type="POST" renderer="string" />
      <view name="empty" renderer="json" />
      <static name="static" path="public" cache_max_age="5" />
      <renderer name="shout" factory=".views.shouting" />
      <subscriber for="pyramidion.NewResponse" handler=".views.stamp" />
      <scan package=".scanned" />
      <notfound view=".views.missing" />
      <forbidden view=".views.denied" />
      <include package=".admin" route_prefix="/admin" />
      <view name="both" view=".views.Pages" attr="about" renderer="string" />
    </configure>`,
  'src/names.zcml': `<configure>
      <renderer factory="repoze.bfg.renderers.json_renderer_factory" />
      <subscriber for="pyramid.interfaces.INewResponse" handler=".views.stamp" />
      <view name="fail" view=".views.fail" />
      <view context="SyntaxError" view=".views.blame" />
      <view context="pyramid.httpexceptions.HTTPNotFound" view=".views.blame" />
    </configure>`,
  'src/admin/configure.zcml': `<configure>
      <include file="../configure.zcml" />
      <route name="users" pattern="/users" view="..views.say" renderer="json" />
      <view name="both" view="..views.say" renderer="json" />
      <view name="code" view="..views.say" renderer="json" />
    </configure>`,
})

const client = await clientFor(async config => {
  config.setSecurityPolicy({ identity: () => null })
  await loadZcml(config, join(cwd, 'src/configure.zcml'))
  config.addView(() => new HttpResponse('from code'), { name: 'code' })
})

test('routes and views, by relative name, package name or spec', async () => {
  assert.deepEqual(await jsonOf(client.put('/items/7')), { method: 'PUT', id: '7' })
  assert.equal(await statusOf(client.post('/items/7')), 404)
  assert.deepEqual([await statusOf(client.post('/short')), await statusOf(client.get('/short'))], [200, 404])
  assert.equal(await textOf(client.get('/shelf/emma')), 'EMMA')
  assert.deepEqual([await textOf(client.post('/about')), await statusOf(client.get('/about'))], ['about', 404])
  assert.deepEqual(await jsonOf(client.get('/empty')), {})
})

test('static, subscriber, scan, notfound and forbidden', async () => {
  const { headers } = await client.get('/static/site.css', { status: 200 })
  assert.deepEqual([headers.get('cache-control'), headers.get('x-stamp')], ['public, max-age=5', 'yes'])
  assert.equal(await textOf(client.get('/found')), 'scanned')
  assert.equal(await textOf(client.get('/nowhere')), 'missing')
  assert.equal(await textOf(client.get('/shelf/emma/edit')), 'denied')
})

test('an include takes a prefix, may form a circle, and yields to what includes it', async () => {
  assert.equal(await statusOf(client.get('/admin/users')), 200)
  assert.equal(await textOf(client.get('/both')), 'about')
  assert.equal(await textOf(client.get('/code')), 'from code')
})

test('p routes names the XML line, also when the directive is not awaited', async () => {
  const sources = Object.fromEntries(
    (await pJson(['routes', 'src/app.js'], { cwd })).map(row => [row.pattern, row.source]),
  )
  assert.equal(sources['/short'], 'src/configure.zcml:6')
  assert.equal(sources['/static/*subpath'], 'src/configure.zcml:12')
  assert.equal(sources['/admin/users'], 'src/admin/configure.zcml:3')
})

test("Pyramid's dotted names stand for ours, and a class of errors needs no module", async () => {
  const named = await clientFor(config => loadZcml(config, join(cwd, 'src/names.zcml')))
  const failed = await named.get('/fail', { status: 500 })
  assert.deepEqual([await failed.json(), failed.headers.get('x-stamp')], ['SyntaxError', 'yes'])
  assert.equal(await jsonOf(named.get('/nowhere')), 'HttpNotFound')
})
