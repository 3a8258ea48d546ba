import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setImmediate as nextTurn } from 'node:timers/promises'
import * as web from 'pyramidion'
import { Configurator, HttpResponse, PHASE0_CONFIG } from 'pyramidion'
import { getCurrentRegistry, getCurrentRequest } from 'pyramidion/current'
import { answer, appWith, says } from './apps.js'

test("a conflict names both lines, a directive's being its caller's", async () => {
  const config = new Configurator().addDirective('addPage', (inner, name) => inner.addView(says(name), { name }))
  const line = Number(/configurator\.test\.js:(\d+)/.exec(new Error().stack)[1])
  config.addView(says('a'), { name: 'about' })
  config.addPage('about')
  const places = [1, 2].map(offset => `  test/pyramid/framework/configurator.test.js:${line + offset}`).join('\n')
  await assert.rejects(config.makeApp(), error => error.message.includes(`the view "about":\n${places}\n`))
})

test('the includer overrides, a module is included once, and prefixes nest', async () => {
  let runs = 0
  const books = {
    includeme(config) {
      runs++
      config.addRoute('books', '', { inheritSlash: true }).addView(says('theirs'))
      config.addRoute('book', '/{id}').addView(request => new HttpResponse(request.currentRoutePath({ id: 8 })))
    },
  }
  const app = await appWith(async config => {
    await config.include(api => api.include(books, { routePrefix: 'books/' }), { routePrefix: '/api' })
    await config.include(books.includeme)
    config.addView(says('ours'), { routeName: 'books' })
  })
  assert.deepEqual(
    [runs, await answer(app, '/api/books'), await answer(app, '/api/books/7?a=b')],
    [1, 'ours', '/api/books/8?a=b'],
  )
})

test('a forgotten await loses neither the order of routes nor an error', async () => {
  const app = await appWith(config => {
    config.include(async inner => {
      await nextTurn()
      inner.addRoute('first', '/{any}').addView(says('first'))
    })
    config.addRoute('second', '/page').addView(says('second'))
  })
  assert.equal(await answer(app, '/page'), 'first')
  await assert.rejects(
    appWith(config => void config.include(() => Promise.reject(new Error('no database')))),
    /no database/,
  )
  await appWith(config => config.include(() => Promise.reject(new Error('optional'))).catch(() => {}))
})

test('an action may add actions and includes, to its own phase or a later one', async () => {
  const app = await appWith(config =>
    config.include(async plugin => {
      async function register() {
        await nextTurn()
        config.addRoute('late', '/late')
        await config.include(async inner => {
          inner.addView(says('late'), { routeName: 'late' })
          await inner.commit()
        })
      }
      plugin.action(null, register, { order: PHASE0_CONFIG })
      await plugin.commit()
    }),
  )
  assert.equal(await answer(app, '/late'), 'late')
  await assert.rejects(
    appWith(config => config.action(null, () => config.addRoute('a', '/'))),
    /PHASE0_CONFIG/,
  )
})

test('what is added beside a slow commit that nobody awaits belongs to the next', async () => {
  const app = await appWith(async config => {
    config.addView(says('first')).action(null, () => nextTurn().then(nextTurn))
    config.commit()
    await nextTurn()
    config.addRoute('later', '/later')
    config.addView(says('second'))
  })
  assert.equal(await answer(app, '/'), 'second')
})

test('autocommit runs each action at once, and nothing conflicts', async () => {
  const ran = []
  const config = new Configurator({ autocommit: true })
  config.action('a', () => ran.push(1)).action('a', () => ran.push(2))
  assert.deepEqual(ran, [1, 2])
  config.action(null, () => nextTurn().then(() => ran.push(3))).action(null, () => ran.push(4))
  await config.commit()
  assert.deepEqual(ran, [1, 2, 3, 4])
})

test("the constructor's options are defaults, and settings get their types", async () => {
  const settings = { debug_templates: 'on', pyramid: { default_locale_name: 'de' } }
  const app = await appWith(
    async config => {
      await config.include(inner => inner.setRootFactory(() => 'theirs'))
      config.addSettings({ 'pyramid.reload_all': 'true' })
      config.addView((request, context) => new HttpResponse(`${context} ${request.localeName}`))
    },
    { settings, rootFactory: () => 'default' },
  )
  assert.deepEqual(
    [await answer(app, '/'), await answer(app, '/?_LOCALE_=fr'), await answer(app, '/?_LOCALE_=../x')],
    ['theirs de', 'theirs fr', 'theirs de'],
  )
  assert.deepEqual(
    ['debug_templates', 'reload_templates', 'debug_notfound'].map(name => app.registry.settings[`pyramid.${name}`]),
    [true, true, false],
  )
  assert.throws(() => new Configurator({ rootfactory() {} }), /Did you mean "rootFactory"/)
})

test('request methods belong to their app, and a reified one is computed once per request', async () => {
  let count = 0
  const app = await appWith(config => {
    config.addRequestMethod('once', () => ++count, { reify: true })
    config.addRequestMethod(() => ++count, 'each', { property: true })
    config.addRequestMethod(function greet(request, name) {
      return `${request.method} ${name}`
    })
    config.addView(request => [request.once, request.once, request.each, request.each, request.greet('Ada')], {
      renderer: 'json',
    })
  })
  assert.deepEqual([await answer(app, '/'), await answer(app, '/')], ['[1,1,2,3,"GET Ada"]', '[4,4,5,6,"GET Ada"]'])
  assert.equal((await appWith(() => {})).registry.makeRequest().greet, undefined)
})

test('hooks replace the request class, the response, the view mapper and the locale', async () => {
  class ShopRequest extends web.HttpRequest {
    currency = 'EUR'
  }
  const app = await appWith(config => {
    config.setRequestFactory(ShopRequest).setLocaleNegotiator(() => 'nl')
    config.setResponseFactory(() => new HttpResponse(null, { status: 202 }))
    config.setViewMapper(view => request => view(request.matchdict, request))
    config.addResponseAdapter(text => new HttpResponse(text), String)
    config
      .addRoute('price', '/price/{amount}')
      .addView(({ amount }, request) => `${amount} ${request.currency} ${request.localeName}`)
    config.addRoute('queued', '/queued').addView(() => ({}), { renderer: 'json' })
  })
  assert.deepEqual([await answer(app, '/price/7'), await answer(app, '/queued')], ['7 EUR nl', 202])
})

test('events and callbacks come in order', async () => {
  const seen = []
  class OrderPlaced {
    total = 12
  }
  const app = await appWith(config => {
    config.addSubscriber(async event => seen.push(event.constructor.name))
    config.addSubscriberPredicate('above', limit => event => event.total > limit)
    for (const above of [10, 100]) config.addSubscriber(() => seen.push(`above ${above}`), OrderPlaced, { above })
    config.addView(
      async request => {
        request.addFinishedCallback(() => seen.push('finished'))
        request.addResponseCallback((_, response) => seen.push(`response ${response.body}`))
        await request.registry.notify(new OrderPlaced())
        return 'ok'
      },
      { renderer: 'string' },
    )
  })
  await app.fetch('/')
  await Promise.all([app.close(), app.close()])
  assert.equal(
    seen.join(),
    'ApplicationCreated,NewRequest,BeforeTraversal,ContextFound,OrderPlaced,above 10,BeforeRender,response ok,NewResponse,finished,ApplicationClosed',
  )
})

test("the introspector holds what ran, ours and an add-on's", async () => {
  const { registry } = await appWith(async config => {
    const addMenu = (inner, title) => {
      const item = inner.introspectable('menu', 'home', title).set('weight', 1).relate('routes', 'home')
      inner.action(['menu', 'home'], undefined, { introspectables: [item] })
    }
    await config.include(inner => addMenu(inner, 'Overridden'))
    addMenu(config, 'Home')
    config.addRoute('home', '/').addView(function home() {})
  })
  const route = registry.introspector.get('routes', 'home')
  assert.deepEqual([route.get('pattern'), route.place.file], ['/', import.meta.filename])
  assert.deepEqual(
    registry.introspector
      .related(route)
      .map(({ title }) => title)
      .sort(),
    ['Home', 'home'],
  )
})

test('pyramidion/current follows each request through awaits', async () => {
  const app = await appWith(async config => {
    await config.include(import('pyramidion/current'))
    config.addView(
      () => nextTurn().then(() => `${getCurrentRequest().queryString} ${getCurrentRegistry() === app.registry}`),
      { renderer: 'string' },
    )
  })
  assert.deepEqual(await Promise.all([answer(app, '/?a'), answer(app, '/?b')]), ['a true', 'b true'])
  assert.equal(getCurrentRequest(), undefined)
})

test('a directive, a request method or a value on the registry may have any name that a user would choose', async () => {
  const names =
    `address derive handlers hook hooks job message outgoing parsed predicate queue record renderers routes scope
    search self subscribers top tracer tweens views within appSettings makeResponse readBody`.split(/\s+/)
  const app = await appWith(async config => {
    for (const name of names) {
      config.addDirective(name, () => name)
      config.addRequestMethod(name, () => name, { reify: true })
      config.registry[name] = name
    }
    await config.include(inner => {
      assert.deepEqual(
        names.map(name => inner[name]()),
        names,
      )
      inner
        .addRoute('echo', '/echo')
        .addView(async request => [names.map(name => request[name]), request.url, await request.text()], {
          renderer: 'json',
        })
    })
  })
  const echoed = await answer(app, '/echo?a=1', { method: 'POST', body: 'sent' })
  assert.deepEqual(JSON.parse(echoed), [names, 'http://localhost/echo?a=1', 'sent'])
})

test('a request made by hand gets the request methods of the app that is named, or current', async t => {
  const config = new Configurator({ autocommit: true }).addRequestMethod('shop', () => 'Corner', { property: true })
  assert.throws(() => web.applyRequestExtensions(web.HttpRequest.blank()), /pass its registry/)
  assert.equal(web.applyRequestExtensions(web.HttpRequest.blank(), config.registry).shop, 'Corner')
  t.after(() => config.end())
  config.begin()
  assert.equal(web.applyRequestExtensions(web.HttpRequest.blank()).shop, 'Corner')
})

test('a second configurator of a registry has its directives', async () => {
  const first = new Configurator().addDirective('addHome', config => config.addView(says('home')))
  assert.equal(await answer(await new Configurator({ registry: first.registry }).addHome().makeApp(), '/'), 'home')
})
