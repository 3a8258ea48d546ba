import assert from 'node:assert/strict'
import { test } from 'node:test'
import * as web from 'pyramidion'
import { BeforeRender, HttpForbidden, HttpFound, HttpNotFound, HttpResponse } from 'pyramidion'
import { answer, appWith, logged, says } from './apps.js'

test('a view is a function, a class, an object or a renderer alone', async () => {
  class Books {
    static viewDefaults = { renderer: 'string' }
    constructor(request, context) {
      this.text = `${request.viewName} of ${context.constructor.name}`
    }
    call() {
      return `call ${this.text}`
    }
    list = () => `list ${this.text}`
  }
  const app = await appWith(config => {
    config.addView(Books, { name: 'a' }).addView(Books, { name: 'b', attr: 'list' })
    config.addView({ show: says('object') }, { name: 'c', attr: 'show' })
    config.addView({ name: 'd', renderer: 'json' })
    config.addView(async () => Response.json([1], { headers: { 'x-a': 'b' } }), { name: 'e' })
    config.addRoute('f', '/f', { view: () => 7, renderer: 'json' })
  })
  const answers = await Promise.all([...'abcdef'].map(name => answer(app, `/${name}`)))
  assert.deepEqual(answers, ['call a of DefaultRoot', 'list b of DefaultRoot', 'object', '{}', '[1]', '7'])
})

test('a mistake in a registration fails at start-up, with its line and a remedy', async () => {
  const view = says('')
  const mistakes = [
    [config => config.addView(view, { requestMetod: 'GET' }), /Did you mean "requestMethod"/],
    [config => config.addRoute('home', '/') && config.addView(view, { routeName: 'hom' }), /Did you mean "home"/],
    [config => config.addView(view, { renderer: 'jsno' }), /Did you mean "json"/],
    [config => config.addView(view, { renderer: 'page.pt' }), /pyramidion\/templates/],
    [
      config =>
        config.addView(
          class Books {
            list() {}
          },
          { attr: 'lsit' },
        ),
      /Did you mean "list"/,
    ],
    [config => config.addView(undefined, { name: 'x' }), /is undefined/],
    [config => config.addView(view, { accept: 'text/*' }), /whole media type/],
    [config => config.addView(view, { requestMethod: 'GET,POST' }), /as a list/],
    [config => config.addView(view, { header: 'A:(' }), /option header is wrong/],
    [config => config.addView(view, { context: {} }), /class or a marker/],
    [config => config.addRoute('a', '/', { permission: 'edit' }), /but no view/],
    [config => config.addRoute('a', '/{x}', { traverse: '/{y}' }), /uses "y"/],
    [config => config.addTween(() => null), /must return a function/],
    [config => config.addSubscriber(web.NewRequest, () => {}), /not a class/],
    [config => config.addTween(class {}), /not a class/],
    [config => config.addView(view, 'home'), /options of a view are an object, not a string/],
    [config => config.addView(view, { permission: ['add', 'edit'] }), /permission is one text, not an array/],
    [config => config.addView(view, { routeName: config.addRoute('a', '/') }), /routeName is one text/],
    [config => config.addRoute('a', '/', view), /options of a route are an object, not a function/],
    [config => config.include(() => {}, { prefix: '/api' }), /no option "prefix"/],
    [config => config.action('a', { order: 1 }), /callback is a function/],
    [config => config.addRequestMethod('a', view, { reified: true }), /no option "reified"/],
    [config => config.addRenderer('.page', '.pt').addView(view, { renderer: 'a.page' }), /pyramidion\/templates/],
    [config => config.setSecurityPolicy({}), /no security policy/],
  ]
  for (const [configure, message] of mistakes) {
    await assert.rejects(appWith(configure), error => {
      assert.match(error.message, message)
      assert.match(error.message, /^test\/pyramid\/framework\/views\.test\.js:\d+: /)
      return error instanceof web.ConfigurationError
    })
  }
})

test('text says that it is UTF-8, and request.response sets status and headers', async () => {
  const app = await appWith(config => {
    config.addView(says('é'), { name: 'plain' })
    config.addView(() => new HttpResponse('é', { headers: { 'Content-Type': 'text/html' } }), { name: 'html' })
    config.addView(() => new HttpResponse('é', { contentType: 'text/csv; charset=iso-8859-1' }), { name: 'latin' })
    config.addView(
      ({ response }) => {
        Object.assign(response, { status: 201, contentType: 'application/ld+json' })
          .setCookie('a', 'b c')
          .deleteCookie('d')
        return null
      },
      { name: 'made', renderer: 'json' },
    )
  })
  const head = async url =>
    app.fetch(url).then(({ headers }) => [headers.get('content-type'), headers.get('content-length')])
  assert.deepEqual(await head('/plain'), ['text/plain; charset=utf-8', '2'])
  assert.deepEqual(await head('/html'), ['text/html; charset=utf-8', '2'])
  assert.deepEqual(await head('/latin'), ['text/csv; charset=iso-8859-1', '1'])
  assert.deepEqual(await head('/made'), ['application/ld+json', '4'])
  const made = await app.fetch('/made')
  assert.equal(made.status, 201)
  assert.deepEqual(
    made.headers.getSetCookie().map(cookie => cookie.split(';')[0]),
    ['a=b%20c', 'd='],
  )
})

test('HTTP exceptions are errors and responses, returned or thrown', async () => {
  const found = new HttpFound('/é\r\nx: y')
  assert.ok(found instanceof Error && found instanceof HttpResponse)
  assert.equal(found.headers.get('location'), '/%C3%A9%0D%0Ax:%20y')
  assert.ok(web.httpException(401) instanceof web.HttpUnauthorized)
  assert.equal(web.httpException(418).status, 418)
  const challenge = web.httpException(401, { detail: 'Log in.', headers: { 'www-authenticate': 'Basic' } })
  assert.deepEqual(
    [challenge.body, challenge.headers.get('www-authenticate')],
    ['401 Unauthorized\n\nLog in.\n', 'Basic'],
  )
  const { headers } = new HttpFound({ location: '/a', headers: { 'x-why': 'moved' } })
  assert.deepEqual([headers.get('location'), headers.get('x-why')], ['/a', 'moved'])
  assert.throws(() => new HttpResponse().headers.set('x', 'a\nb'), /line break/)
  const app = await appWith(config => {
    config.addView(() => found, { name: 'returned' })
    config.addView(() => Promise.reject(new web.HttpConflict('Taken.')), { name: 'thrown' })
    config.addView(() => new web.HttpNoContent(), { name: 'empty' })
  })
  assert.deepEqual([await answer(app, '/returned'), await answer(app, '/empty')], [302, 204])
  assert.equal(await (await app.fetch('/thrown')).text(), '409 Conflict\n\nTaken.\n')
})

test('exception views go by class, route and predicates, and get errors from every step', async t => {
  class Invalid extends Error {}
  class TooLong extends Invalid {}
  const fail = error => () => {
    throw error
  }
  const app = await appWith(config => {
    config
      .addRoute('view', '/view')
      .addView(request => (request.response.headers.set('x-half', 'done'), fail(new TooLong())()))
    config.addRoute('factory', '/factory', { factory: fail(new Invalid()) })
    config.addRoute('predicate', '/predicate', { customPredicates: fail(new Invalid()) })
    config.addRoute('own', '/own').addView(fail(new TooLong())).addView(says('route'), { context: Invalid })
    config.addRoute('text', '/text').addView(fail('just text'))
    config.addRoute('moved', '/moved').addView(fail(new HttpFound('/')))
    config.addRoute('closed', '/closed').addView(fail(new HttpForbidden()))
    config.addView((_, error) => error.constructor.name, { context: Invalid, renderer: 'string' })
    config.addExceptionView(says('xhr'), { context: Invalid, xhr: true })
    config.addExceptionView((request, error) => new HttpResponse(`${error.cause} ${request.exception === error}`))
    config.addForbiddenView(fail(new web.HttpSeeOther('/login')))
  })
  const rendered = await app.fetch('/view')
  assert.deepEqual([rendered.status, await rendered.text(), rendered.headers.has('x-half')], [500, 'TooLong', false])
  for (const url of ['/factory', '/predicate'])
    assert.equal(await answer(app, url, { headers: { 'X-Requested-With': 'XMLHttpRequest' } }), 'xhr')
  const answers = await Promise.all(['/own', '/text', '/moved', '/closed', '/nope'].map(url => answer(app, url)))
  assert.deepEqual(answers, ['route', 'just text true', 302, 303, 404])

  const log = logged(t)
  assert.equal(await answer(await appWith(config => config.addView(function home() {})), '/'), 500)
  assert.match(log.join(), /The view home \(test\/pyramid\/framework\/views\.test\.js:\d+\) returned undefined/)
})

test('a not-found view can append a slash, and never redirects to another site', async () => {
  const app = await appWith(config => {
    config.addRoute('list', '/{any:.*}s/').addView(says('list'))
    config.addNotFoundView((_, error) => ({ lost: error instanceof HttpNotFound }), {
      appendSlash: true,
      renderer: 'json',
    })
  })
  const location = async url => app.fetch(url).then(({ status, headers }) => `${status} ${headers.get('location')}`)
  assert.equal(await location('/books?page=2'), '307 /books/?page=2')
  assert.equal(await location('//elsewhere.example/books'), '307 http://localhost//elsewhere.example/books/')
  const lost = await app.fetch('/book')
  assert.deepEqual([lost.status, await lost.json()], [404, { lost: true }])
})

test('decorators, wrappers and httpCache go around the rendered view', async () => {
  const mark = sign => view => async (request, context) => {
    const response = await view(request, context)
    response.body = `${sign}${response.body}`
    return response
  }
  const configure = config => {
    config
      .addRoute('page', '/')
      .addView(() => 'x', { renderer: 'string', decorator: [mark('1'), mark('2')], wrapper: 'layout' })
    config.addView(request => new HttpResponse(`[${request.wrappedBody}]`), { name: 'layout' })
    config
      .addView(says(''), { name: 'hour', httpCache: [3600, { public: true }] })
      .addView(says(''), { name: 'never', httpCache: 0 })
  }
  const app = await appWith(configure)
  const cacheControl = async (from, url) => (await from.fetch(url)).headers.get('cache-control')
  assert.equal(await answer(app, '/'), '[12x]')
  assert.equal(await cacheControl(app, '/hour'), 'max-age=3600, public')
  assert.match(await cacheControl(app, '/never'), /no-store/)
  assert.equal(
    await cacheControl(await appWith(configure, { settings: { pyramid: { prevent_http_cache: 'true' } } }), '/hour'),
    null,
  )
})

test('wrappers that name each other are an error, not a loop', async t => {
  const log = logged(t)
  const app = await appWith(config =>
    config.addView(says(''), { name: 'a', wrapper: 'b' }).addView(says(''), { name: 'b', wrapper: 'a' }),
  )
  assert.equal(await answer(app, '/a'), 500)
  assert.match(log.join(), /has the wrapper "a"/)
})

test('renderers go by name, by extension or by default, and get what BeforeRender adds', async () => {
  const app = await appWith(config => {
    config.addView(() => ({ n: 1 }), { name: 'page', renderer: 'pages/home.upper' })
    config.addView(() => 2, { name: 'bare' })
    config.addView(request => web.renderToResponse('./other.upper', { n: 3 }, { request }), { name: 'byHand' })
    config.addRenderer(
      '.upper',
      async ({ name, from }) =>
        (value, { site }) =>
          `${name} ${from === import.meta.filename} ${value.n} ${site}`,
    )
    config.addRenderer(
      null,
      class {
        contentType = 'text/csv'
        render = value => `${value},`
      },
    )
    config.addSubscriber(event => (event.site = `shop${event.renderingVal.n}`), BeforeRender)
  })
  assert.equal(await answer(app, '/page'), 'pages/home.upper true 1 shop1')
  assert.equal(await answer(app, '/byHand'), './other.upper true 3 shop3')
  const bare = await app.fetch('/bare')
  assert.deepEqual([await bare.text(), bare.headers.get('content-type')], ['2,', 'text/csv; charset=utf-8'])
  assert.equal(await web.render('json', { a: 1 }), '{"a":1}')
})

test('custom predicates are heaviest, and can be negated', async () => {
  const app = await appWith(config => {
    config.addView(says('header'), { header: 'X-Day' })
    config.addView(says('monday'), { day: 'mon' })
    config.addView(says('not sunday'), { name: 'work', day: web.not('sun') })
    config.addViewPredicate('day', day => ({
      text: `day = ${day}`,
      test: async request => request.headers.get('x-day') === day,
    }))
  })
  const on = (url, day) => answer(app, url, { headers: { 'x-day': day } })
  assert.deepEqual(
    [await on('/', 'mon'), await on('/', 'tue'), await on('/work', 'tue'), await on('/work', 'sun')],
    ['monday', 'header', 'not sunday', 404],
  )
})

test('text under a charset that we cannot write is labelled as the UTF-8 that it is', async () => {
  const contentType = 'text/html; charset=Shift_JIS; level=1'
  const app = await appWith(config => {
    config.addView(() => new HttpResponse('本', { contentType }), { name: 'text' })
    config.addView(() => new HttpResponse(Uint8Array.of(0x96, 0x7b).buffer, { contentType }), { name: 'bytes' })
  })
  assert.equal((await app.fetch('/text')).headers.get('content-type'), 'text/html; charset=utf-8; level=1')
  assert.equal((await app.fetch('/bytes')).headers.get('content-type'), contentType)
})

test('a renderer can be the default, or serve another extension, by its name', async () => {
  const app = await appWith(config => {
    config.addRenderer(null, 'json').addRenderer('.markdown', '.md')
    config.addRenderer('.md', info => () => `${info.name} as ${info.type}`)
    config.addView(() => ({ a: 1 })).addView({ name: 'page', renderer: 'page.markdown' })
  })
  assert.deepEqual([await answer(app, '/'), await answer(app, '/page')], ['{"a":1}', 'page.markdown as .md'])
})

test('requestType still takes a method', async () => {
  const app = await appWith(config => config.addView(says('posted'), { requestType: 'POST' }))
  assert.deepEqual([await answer(app, '/', { method: 'POST' }), await answer(app, '/')], ['posted', 404])
})

test('an unknown option is matched with the one that holds its word', async () => {
  const meant = {
    method: 'requestMethod',
    methods: 'requestMethod',
    route: 'routeName',
    csrf: 'requireCsrf',
    rendrer: 'renderer',
  }
  const makeApp = async option => new web.Configurator().addView(says('x'), { [option]: 'x' }).makeApp()
  for (const [option, name] of Object.entries(meant))
    await assert.rejects(makeApp(option), new RegExp(`Did you mean "${name}"\\?$`))
  await assert.rejects(makeApp('colour'), /needs config\.addViewPredicate/)
})
