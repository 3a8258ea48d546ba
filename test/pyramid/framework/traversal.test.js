import assert from 'node:assert/strict'
import { test } from 'node:test'
import * as web from 'pyramidion'
import { answer, appWith, says } from './apps.js'

class Folder {
  children = new Map()
  secret = { call: 'never reached' }
  add(__name__, child) {
    this.children.set(__name__, Object.assign(child, { __name__, __parent__: this }))
    return child
  }
  async getChild(name) {
    return this.children.get(name)
  }
}
class Page {}

const root = new Folder()
const docs = root.add('my docs', new Folder())
const page = docs.add('a/é', new Page())
const rootFactory = async () => root
const where = ({ viewName, subpath, traversed }) => ({ viewName, subpath, traversed })

test('children may be async, and a URL never reaches a property', async () => {
  const app = await appWith(config => config.addView(where, { name: 'edit', renderer: 'json' }), { rootFactory })
  assert.deepEqual(JSON.parse(await answer(app, '/my%20docs/a%2F%C3%A9/edit/x')), {
    viewName: 'edit',
    subpath: ['x'],
    traversed: ['my docs', 'a/é'],
  })
  for (const name of ['secret', 'children', '__proto__', '__parent__'])
    assert.equal(await answer(app, `/my%20docs/${name}/edit`), 404)
})

test("an instance's marker beats its class, which beats the class's marker", async () => {
  const [Readable, Featured] = [web.createMarker('Readable'), web.createMarker('Featured')]
  class Note {}
  class Memo extends Note {}
  web.implementer(Memo, web.createMarker('Short', Readable))
  const tree = new Map([
    ['note', new Note()],
    ['memo', new Memo()],
    ['star', web.alsoProvides(Object.freeze(new Memo()), Featured)],
  ])
  const app = await appWith(
    config => {
      for (const context of [Note, Readable, Featured]) config.addView(says(context.name), { context })
      for (const context of [Readable, Memo]) config.addView(says(context.name), { context, name: 'edit' })
    },
    { rootFactory: () => tree },
  )
  const answers = await Promise.all(
    ['/note', '/memo', '/star', '/memo/edit', '/note/edit'].map(url => answer(app, url)),
  )
  assert.deepEqual(answers, ['Note', 'Readable', 'Featured', 'Memo', 404])
})

test('physicalPath and requestType narrow a view', async () => {
  const Mobile = web.createMarker('Mobile')
  const app = await appWith(
    config => {
      config.addSubscriber(({ request }) => request.query.has('m') && web.alsoProvides(request, Mobile), web.NewRequest)
      config.addView(says('docs'), { physicalPath: '/my docs' }).addView(says('mobile'), { requestType: Mobile })
    },
    { rootFactory },
  )
  assert.deepEqual(await Promise.all(['/my%20docs', '/', '/?m'].map(url => answer(app, url))), ['docs', 404, 'mobile'])
})

test('resources are found and addressed', async () => {
  assert.deepEqual(web.lineage(page), [page, docs, root])
  assert.equal(web.resourcePath(page), '/my%20docs/a%2F%C3%A9')
  assert.equal(await web.findResource(docs, web.resourcePath(page)), page)
  assert.equal(await web.findResource(page, '..'), docs)
  assert.equal(await web.findResource(docs, ['a/é']), page)
  assert.equal(await web.findResource(root, '/nope'), undefined)
  assert.equal(web.findInterface(page, Folder), docs)

  const app = await appWith(config => {
    config.addRoute('admin', '/admin/{site}/*traverse')
    config.addResourceUrlAdapter(() => '/short', Page)
  })
  const request = app.registry.makeRequest('/', { baseUrl: 'http://wiki.example/w' })
  assert.equal(request.resourceUrl(root), 'http://wiki.example/w/')
  assert.equal(request.resourcePath(docs, '@@edit', { query: { a: 1 } }), '/w/my%20docs/@@edit?a=1')
  assert.equal(
    request.resourcePath(docs, { routeName: 'admin', routeParams: { site: 'en' } }),
    '/w/admin/en/my%20docs/',
  )
  assert.equal(request.resourcePath(page), '/w/short')
})

test('a traverser replaces the walk for its kind of root', async () => {
  const app = await appWith(config => {
    config
      .addRoute('pages', '/pages/{id}', { factory: Page })
      .addView(where, { name: 'found', context: Folder, renderer: 'json' })
    config.addTraverser((_root, { matchdict }) => ({ context: docs, viewName: 'found', subpath: [matchdict.id] }), Page)
  })
  assert.deepEqual(JSON.parse(await answer(app, '/pages/7')).subpath, ['7'])
})

test('a context that does not know its parent has the path at which it was found', async () => {
  const root = new Map([['a b', new Map([['c', {}]])]])
  const app = await appWith(
    config => config.addView((request, context) => request.resourcePath(context, 'edit'), { renderer: 'string' }),
    { rootFactory: () => root },
  )
  assert.deepEqual([await answer(app, '/a%20b/c'), await answer(app, '/')], ['/a%20b/c/edit', '/edit'])
})

test("an exception view's physicalPath is that of the request's context", async () => {
  const root = new Folder()
  root.add('docs', new Folder())
  const app = await appWith(
    config => {
      config.addView(() => Promise.reject(new Error('broken')))
      for (const path of ['/', '/docs']) config.addExceptionView(says(path), { physicalPath: path })
    },
    { rootFactory: () => root },
  )
  assert.deepEqual([await answer(app, '/'), await answer(app, '/docs')], ['/', '/docs'])
})
