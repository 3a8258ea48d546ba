import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { Configurator, ConfigurationError, HttpResponse, not } from 'pyramidion'
import { answer, appWith, says } from './apps.js'

const echo = request => HttpResponse.json([request.matchedRoute.name, request.matchdict])

const appOf = patterns =>
  appWith(config => patterns.forEach((pattern, index) => config.addRoute(`r${index}`, pattern).addView(echo)))

async function matchOf(app, url) {
  const text = await answer(app, url)
  return typeof text === 'string' ? JSON.parse(text) : text
}

test('the first route added wins, however the index groups them', async () => {
  const app = await appOf(['/{a}/edit', '/books/*rest', '/books/new', '/v{n}/x', '/v1/x', '/{all:.*}'])
  assert.deepEqual(await matchOf(app, '/books/edit'), ['r0', { a: 'books' }])
  assert.deepEqual(await matchOf(app, '/books/new'), ['r1', { rest: ['new'] }])
  assert.deepEqual(await matchOf(app, '/v1/x'), ['r3', { n: '1' }])
  assert.deepEqual(await matchOf(app, '/v1/x/'), ['r5', { all: 'v1/x/' }])
})

test('an encoded slash stays inside its segment, and malformed encoding is a 400', async () => {
  const app = await appOf(['/a/b', '/{one}', '/files/*rest', '/people/:id/:tab'])
  assert.deepEqual(await matchOf(app, '/a%2Fb'), ['r1', { one: 'a/b' }])
  assert.deepEqual(await matchOf(app, '/a%252Fb%F4%8F%B0%80'), ['r1', { one: 'a%2Fb\u{10fc00}' }])
  assert.deepEqual(await matchOf(app, '/files/a%2fb//c'), ['r2', { rest: ['a/b', 'c'] }])
  assert.deepEqual(await matchOf(app, '/people/7/posts'), ['r3', { id: '7', tab: 'posts' }])
  for (const url of ['/%', '/%zz', '/%C3%28', '/%ED%AF%BF']) assert.equal(await matchOf(app, url), 400, url)
})

test('a route whose predicates fail leaves the request to the next', async () => {
  const app = await appWith(config => {
    config.addRoutePredicate('integer', name => (_request, { match }) => {
      match[name] = Number(match[name])
      return Number.isInteger(match[name])
    })
    config.addRoute('write', '/{id}', { requestMethod: not('GET') }).addView(echo)
    config.addRoute('number', '/{id}', { integer: 'id' }).addView(echo)
    config.addRoute('slow', '/{id}', { customPredicates: async request => request.matchdict.id === 'x' }).addView(echo)
  })
  assert.equal(await answer(app, '/7', { method: 'PUT' }), '["write",{"id":"7"}]')
  assert.deepEqual(await matchOf(app, '/7'), ['number', { id: 7 }])
  assert.deepEqual(await matchOf(app, '/x'), ['slow', { id: 'x' }])
  assert.equal(await answer(app, '/y', { method: 'HEAD' }), 404)
})

test('generates paths and URLs', async () => {
  const app = await appWith(config => {
    config.addRoute('book', '/my books/{id}')
    config.addRoute('tail', '/{path:.*}')
    config.addRoute('video', 'https://{site}.example/watch/{id}')
    config.addRoute('page', '/{lang}/about', { static: true, pregenerator: (_, params) => ({ lang: 'en', ...params }) })
  })
  const request = app.registry.makeRequest('/', { baseUrl: 'https://shop.example:8443/app/' })
  assert.equal(
    request.routePath('book', { id: "a/é ~!$&'()*+,;=:@?#" }),
    "/app/my%20books/a%2F%C3%A9%20~!$&'()*+,;=:@%3F%23",
  )
  assert.equal(
    request.routeUrl(
      'book',
      { id: 0 },
      { query: { tag: ['a b', 'c'], none: undefined }, anchor: 'x y', elements: ['e/f'] },
    ),
    'https://shop.example:8443/app/my%20books/0/e%2Ff?tag=a+b&tag=c#x%20y',
  )
  assert.equal(
    request.routeUrl('tail', { path: 'a/b', _query: { q: 1 } }, { scheme: 'http' }),
    'http://shop.example/app/a/b?q=1',
  )
  assert.equal(request.routeUrl('video', { site: 'tv', id: 3 }), 'https://tv.example/watch/3')
  assert.equal(request.routePath('page'), '/app/en/about')
  Object.assign(request, { scheme: 'http', host: 'other.example:80', scriptName: '' })
  assert.equal(request.applicationUrl, 'http://other.example')
  assert.equal(request.routePath('tail', { path: '/elsewhere.example' }), '/%2Felsewhere.example')
  assert.throws(() => request.routePath('bok'), /Did you mean "book"/)
  assert.throws(() => request.routePath('book'), /needs a value for "id"/)
})

test('a wrong pattern is refused at its line', () => {
  const wrong = {
    '/{id': /never closed/,
    '/{a}/{a}': /twice/,
    '/{a:(}': /wrong regular/,
    '/x/*': /without a name/,
    '/{}': /named ""/,
    '/admin/:id?': /one route with \{id\} and one without/,
    '/admin/{id}?/edit': /one route with \{id\} and one without/,
    '/admin/{id:\\d+}?': /one route with \{id\} and one without/,
    '/files/:path+': /Write \{path:\.\+\}/,
    '/files/:path*': /Write \*path/,
    '/years/:year(\\d{4})': /as \{year:/,
  }
  for (const [pattern, message] of Object.entries(wrong)) {
    assert.throws(() => new Configurator().addRoute('r', pattern), message)
    assert.throws(() => new Configurator().addRoute('r', pattern), /routing\.test\.js:\d+: /)
  }
})

// With a backtracking matcher, none of these would end within the runner's time.
test('a 16 KB path is matched against ambiguous patterns', async () => {
  const app = await appOf([
    '/{a}-{b}-{c}-{d}-{e}x{f}',
    '/{a:.*}/{b:.*}/{c:.*}/{d:.*}/end',
    '/{a:\\d+}{b:\\d+}{c:\\d+}{d:\\d+}',
    '/{a:(a+)+}',
    '/{a:(?:a|aa)*}/{b}',
  ])
  for (const piece of ['-', 'a/', '1', 'a'])
    assert.equal(await answer(app, `/${piece.repeat(16_000 / piece.length)}!`), 404)
  const [, found] = await matchOf(app, `/${'-'.repeat(16_000)}xy`)
  assert.deepEqual([found.a.length, found.e, found.f], [15_992, '-', 'y'])
})

test('ten thousand routes are all reachable', async () => {
  const app = await appWith(config => {
    for (let index = 0; index < 10_000; index++)
      config.addRoute(`r${index}`, `/{lang}/r${index}.{format}`).addView(says(`${index}`))
  })
  for (const index of [0, 999, 9999]) assert.equal(await answer(app, `/en/r${index}.json`), `${index}`)
})

const CONSTRAINTS = [
  '[^/]+',
  '[^/]+',
  '\\d+',
  '.*',
  '.+?',
  '[a-]{1,3}',
  '(a|ab|1)',
  '(?:a1?)+',
  '(?!b)\\w*',
  '(?:a|b/)*',
]
const piece = fc.oneof(
  fc.constantFrom('/', '/', 'a', 'b', '-', '1').map(text => ({ text })),
  fc.constantFrom(...CONSTRAINTS).map(regex => ({ regex })),
)

test('routes match as their regular expressions would, tried in order', async () => {
  const filling = fc
    .array(fc.constantFrom('a', 'a', 'b', '1', '-', '/'), { maxLength: 5 })
    .map(letters => letters.join(''))
  const routes = fc.array(fc.array(piece, { maxLength: 7 }), { minLength: 1, maxLength: 4 })
  const property = fc.asyncProperty(
    routes,
    fc.array(filling, { minLength: 14, maxLength: 14 }),
    async (all, fillings) => {
      const spell = (pieces, placeholder) =>
        `/${pieces.map(({ text, regex }, at) => text ?? placeholder(regex, at)).join('')}`
      const app = await appOf(
        all.map(pieces => spell(pieces, (regex, at) => (regex === '[^/]+' ? `{p${at}}` : `{p${at}:${regex}}`))),
      )
      const oracles = all.map(pieces => new RegExp(`^${spell(pieces, (regex, at) => `(?<p${at}>${regex})`)}$`))
      for (const path of all.flatMap(pieces => [0, 7].map(skip => spell(pieces, (_, at) => fillings[at + skip])))) {
        const index = oracles.findIndex(oracle => oracle.test(path))
        assert.deepEqual(
          await matchOf(app, path),
          index === -1 ? 404 : [`r${index}`, { ...oracles[index].exec(path).groups }],
          path,
        )
      }
    },
  )
  await fc.assert(property, { seed: 6543, numRuns: 300 })
})

test('any text as a pattern gives a working route or our own error', async () => {
  const text = fc.array(fc.constantFrom(...'{{}}::*/\\()[]|?+^$.a1,é', '{a:', '{b}', '(?<', '\\p{L}', '\\1'), {
    maxLength: 10,
  })
  const property = fc.asyncProperty(text, async letters => {
    const app = await appOf([letters.join('')]).catch(error => assert.ok(error instanceof ConfigurationError, error))
    for (const url of app ? ['/a', `/${'a1'.repeat(200)}`] : []) assert.notEqual(await answer(app, url), 500)
  })
  await fc.assert(property, { seed: 6543, numRuns: 500 })
})
