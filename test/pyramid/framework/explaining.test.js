import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Allow, not } from 'pyramidion'
import { answer, appWith, explain, logged, modelOf } from './apps.js'

const view = name => Object.defineProperty(() => assert.fail('a view ran'), 'name', { value: name })
const summary = ({ candidates }) =>
  candidates.map(({ route, verdict, predicates }) =>
    [route.view, verdict, ...predicates.filter(({ ok }) => !ok).map(({ text }) => text)].join(': '),
  )

test("a row's methods are those that its route and its view both take", async () => {
  const cases = [
    [undefined, undefined, '*'],
    ['GET', undefined, 'GET'],
    [['GET', 'POST'], not('POST'), 'GET'],
    [undefined, not('POST'), '!POST,*'],
    [not('PUT'), not('POST'), '!POST,!PUT,*'],
    ['GET', 'HEAD', 'HEAD'],
    ['GET', 'POST', ''],
  ]
  const app = await appWith(config =>
    cases.forEach(([route, own], index) =>
      config.addRoute(`r${index}`, '/', { requestMethod: route }).addView(view('v'), { requestMethod: own }),
    ),
  )
  assert.deepEqual(
    (await modelOf(app)).routes().map(({ methods }) => methods.join()),
    cases.map(([, , methods]) => methods),
  )
})

test('explains every candidate in the order tried, and runs no view', async () => {
  const app = await appWith(config => {
    config.addRoute('save', '/books/{id}', { requestMethod: 'POST' }).addView(view('save'))
    config
      .addRoute('book', '/books/{id}')
      .addView(view('page'))
      .addView(view('data'), { accept: 'application/json' })
      .addView(view('part'), { xhr: true })
    config.addRoute('new', '/books/new').addView(view('form'))
    config.addRoute('bare', '/books/*rest')
  })
  const explained = await explain(app, '/books/new', { headers: { accept: 'text/html' } })
  assert.deepEqual(summary(explained), [
    'save: refused: requestMethod = POST',
    'part: refused: xhr = true',
    'page: answers',
    'data: refused: accept = application/json',
    'form: shadowed',
    ': refused: the route has a view',
  ])
  const rows = (await modelOf(app)).routes()
  assert.ok(explained.candidates.every(({ route }) => rows.includes(route)))
  assert.match((await explain(app, '/%zz')).rejection, /percent-encoding/)
})

test('explains the context, and whether a principal is allowed', async () => {
  class Page {
    __acl__ = [[Allow, 'editors', 'edit']]
  }
  const app = await appWith(
    config => {
      config.addView(view('editPage'), { context: Page, name: 'edit', permission: 'edit' })
      config.addView(view('editFolder'), { context: Map, name: 'edit' })
    },
    { rootFactory: () => new Map([['home', new Page()]]), securityPolicy: { authenticatedUserid: () => null } },
  )
  const explained = await explain(app, '/home/edit/x', { principals: ['editors'] })
  assert.deepEqual([explained.context, explained.viewName, explained.subpath], ['Page at /home', 'edit', ['x']])
  assert.deepEqual(summary(explained), ['editPage: answers', 'editFolder: refused: context = Map'])
  assert.equal(explained.candidates[0].access.allowed, true)
  assert.equal((await explain(app, '/home/edit', { principals: ['guests'] })).candidates[0].access.allowed, false)
  assert.equal(await answer(app, '/home/edit'), 403)
})

test('the debug settings say why a route or a view refused', async t => {
  const log = logged(t)
  const configure = config => {
    config.addRoute('ajax', '/{id}', { xhr: true })
    config.addRoute('book', '/{id}').addView(view('save'), { requestMethod: 'POST' })
  }
  assert.equal(await (await (await appWith(configure)).fetch('/7')).text(), '404 Not Found\n')
  const app = await appWith(configure, { settings: { debug_notfound: 'true', 'pyramid.debug_routematch': true } })
  assert.match(await (await app.fetch('/7')).text(), /the view save \(.*\) refused: requestMethod = POST/)
  assert.match(log[0], /route matched for GET \/7: book.*\{"id":"7"\}; the route ajax refused: xhr = true/)
  assert.match(log[1], /debug_notfound: no view for GET \/7/)
})
