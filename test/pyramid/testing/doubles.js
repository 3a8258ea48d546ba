// The tests of pyramidion/testing, written once and run by both node:test and Vitest.
import assert from 'node:assert/strict'
import {
  Allow,
  HttpFound,
  HttpRequest,
  HttpResponse,
  NewRequest,
  getCsrfToken,
  remember,
  renderToResponse,
  resourcePath,
} from 'pyramidion'
import { getCurrentRegistry, getCurrentRequest } from 'pyramidion/current'
import { DummyRequest, DummyResource, TestClient, registerTemplateRenderer, setUp, tearDown } from 'pyramidion/testing'

export function testDoubles({ test, beforeEach, afterEach }) {
  let config
  beforeEach(() => void (config = setUp({ settings: { shop: 'Corner' } })))
  afterEach(tearDown)

  test('a DummyRequest reads like a real one', async () => {
    const photo = new File(['jpeg'], 'a.jpg')
    const request = new DummyRequest({
      params: { q: ['a', 'b'] },
      post: { title: 'Emma', photo },
      cookies: { theme: 'a b' },
      matchdict: { id: '7' },
      session: { cart: 2 },
      authenticatedUserid: 'ann',
      db: 'a double',
    })
    assert.deepEqual([request.method, request.url, request.cookies.theme], ['POST', 'http://localhost/?q=a&q=b', 'a b'])
    assert.deepEqual([...(await request.params()).keys()], ['q', 'q', 'title', 'photo'])
    assert.equal(await (await request.form()).getFile('photo').text(), 'jpeg')
    assert.deepEqual(
      [request.matchdict.id, request.session.get('cart'), request.authenticatedUserid, request.db],
      ['7', 2, 'ann', 'a double'],
    )
    assert.equal(getCsrfToken(request), request.csrfToken)
    assert.deepEqual(await new DummyRequest({ json: { a: 1 } }).json(), { a: 1 })
  })

  test('what is configured takes effect at once, and is gone after tearDown', () => {
    config.addRoute('book', '/books/{id}')
    config.addRequestMethod('shop', request => request.registry.settings.shop, { reify: true })
    const request = new DummyRequest({ baseUrl: 'https://shop.test/app' })
    assert.deepEqual([request.routeUrl('book', { id: 7 }), request.shop], ['https://shop.test/app/books/7', 'Corner'])
    assert.equal(getCurrentRegistry(), config.registry)
    tearDown()
    assert.equal(getCurrentRegistry(), undefined)
    assert.throws(() => new DummyRequest().routeUrl('book', { id: 7 }), /book/)
  })

  test('a nested configurator ends by itself', () => {
    const request = new DummyRequest()
    const inner = setUp({ request })
    assert.deepEqual([getCurrentRequest() === request, request.registry === inner.registry], [true, true])
    inner[Symbol.dispose]()
    assert.equal(new DummyRequest().registry, config.registry)
  })

  test('the dummy policy answers as told, or by the ACLs, and records a login', () => {
    const root = new DummyResource({ __acl__: [[Allow, 'group:staff', 'edit']] })
    const context = new DummyResource({ title: 'Emma' })
    root.set('emma', context)
    assert.deepEqual([resourcePath(context), context.clone({ year: 1815 }).title], ['/emma', 'Emma'])
    for (const [permissive, expected] of [
      [true, [true, true]],
      [false, [false, false]],
      [['view'], [true, false]],
      ['acl', [false, true]],
    ]) {
      const policy = config.testingSecurityPolicy({ userid: 'ann', groups: ['group:staff'], permissive })
      const request = new DummyRequest({ context })
      assert.deepEqual([request.hasPermission('view'), request.hasPermission('edit')], expected)
      remember(request, 'bo')
      assert.deepEqual([request.authenticatedUserid, policy.remembered], ['ann', 'bo'])
    }
  })

  test("a resource may have a size, a policy Pyramid's groupids, and setUp a blank request", () => {
    assert.equal(new DummyResource({ size: 3 }).size, 3)
    const request = HttpRequest.blank()
    setUp({ request }).testingSecurityPolicy({ userid: 'ann', groupids: ['staff'] })
    assert.deepEqual([request.effectivePrincipals.at(-1), request.subpath], ['staff', []])
  })

  test('the recording renderer stands in for a template that is not there', async () => {
    const renderer = registerTemplateRenderer('templates/show.pt')
    assert.throws(() => renderer.assert({}), /never used/)
    await renderToResponse('templates/show.pt', { say: 'Hello', old: 1 })
    const request = new DummyRequest()
    await renderToResponse('templates/show.pt', { say: 'Yo', calls: 0 }, { request })
    assert.deepEqual([renderer.say, renderer.old, renderer.calls.length], ['Yo', undefined, 2])
    renderer.assert({ say: 'Yo', request })
    assert.throws(() => renderer.assert({ say: 'Hi' }), /got 'Yo' as "say", not 'Hi'/)
  })

  test('the client keeps cookies by path, host and expiry, and follows redirects when asked', async () => {
    const events = config.testingAddSubscriber(NewRequest)
    config
      .addRoute('set', '/set')
      .addView(() =>
        new HttpFound('/shop/show')
          .setCookie('all', '1')
          .setCookie('shop', '2', { path: '/shop' })
          .setCookie('gone', '3', { maxAge: 0 })
          .setCookie('safe', '4', { secure: true })
          .setCookie('foreign', '5', { domain: 'other.test' }),
      )
    config.addRoute('away', '/away').addView(() => new HttpFound('https://other.test/'))
    config
      .addRoute('show', '/*rest')
      .addView(request => new HttpResponse(`${request.method} ${request.headers.get('cookie')}`))
    const client = new TestClient(config.makeApp(), { baseUrl: 'http://shop.test' })
    const redirect = await client.post('/set', { form: { a: 1 }, status: 302 })
    assert.equal(await (await client.follow(redirect)).text(), 'GET shop=2; all=1')
    assert.equal(await (await client.get('/shopping')).text(), 'GET all=1')
    assert.equal(await (await client.get('https://shop.test/')).text(), 'GET all=1; safe=4')
    assert.equal((await client.post('/set', { redirect: 'follow', status: 200 })).url, 'http://shop.test/shop/show')
    assert.equal((await client.get('/away', { redirect: 'follow' })).status, 302)
    assert.equal(events.length, 7)
    await assert.rejects(client.get('/', { status: 404 }), /GET http:\/\/shop\.test\/ answered 200, not 404/)
  })
}
