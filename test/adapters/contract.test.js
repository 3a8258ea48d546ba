// What every adapter owes the commands.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { after, before, describe, it } from 'node:test'
import { p } from '../support/p.js'
import { group, middleware, route, routesOf } from './support/app-spec.js'
import { answerOf, drivers, load, middlewareName, names, viewName, writeApp } from './support/drivers.js'

const SHOP = [
  middleware('logRequest'),
  route('GET', '/', 'home'),
  group(
    '/books',
    route('GET', '/', 'listBooks'),
    route('GET', '/:id', 'showBook'),
    route('GET', '/new', 'newBook'),
    route('PUT', '/:id', 'saveBook', { middleware: ['checkOwner', 'validateBook'] }),
    group('/:id/reviews', route('GET', '/:review', 'showReview')),
  ),
  group('/admin', middleware('requireLogin'), route('GET', '/stats', 'showStats')),
  route('GET', '/files/*file', 'sendFile'),
  route('ALL', '/ping', 'ping'),
  route('POST', '/echo/:word', 'echo', { does: 'echo' }),
  route('GET', '/stream', 'stream', { does: 'stream' }),
  route('GET', '/broken', 'broken', { does: 'throw' }),
]
const MIDDLEWARE = ['logRequest', 'requireLogin', 'checkOwner', 'validateBook']

const errorFilterFiles = entry => ({
  'filtered.json': {
    pipeline: { pipeline: ['errors', 'shop'] },
    'filter:errors': { use: './errors.mjs' },
    'app:shop': { use: `./${entry}` },
  },
  'errors.mjs': `
    export const main = () => Object.assign((req, res, next) => next(), {
      onError(error, req, res) { res.writeHead(503).end('the filter saw: ' + error.message) },
    })`,
})

for (const driver of drivers) {
  describe(`the adapter for ${driver.name}`, () => {
    let app
    before(async () => (app = await load(writeApp(driver, SHOP, errorFilterFiles(driver.entry)), driver.entry)))
    after(() => app?.env.closer())

    const row = name => app.model.routes().find(({ view }) => view === viewName(driver, name))
    const shown = (...list) => list.map(name => middlewareName(driver, name))
    const chained = (...list) => shown(...(driver.chainIsAppWide ? list.slice(0, 1) : list))
    const usersOwn = layers => names(layers).filter(name => shown(...MIDDLEWARE).includes(name))
    const lineAt = ({ file, line }) => readFileSync(file, 'utf8').split('\n')[line - 1]
    const verdicts = ({ candidates }) =>
      Object.fromEntries(candidates.map(({ route: { view }, verdict }) => [view, verdict]))

    it('lists each route once, with its whole path, its methods and its line', () => {
      assert.equal(app.model.routes().length, routesOf(SHOP).length)
      for (const { name, method, path } of routesOf(SHOP)) {
        const { pattern, methods, opaque, site } = row(name)
        assert.deepEqual(
          { pattern, methods, opaque },
          { pattern: driver.pattern(path), methods: [method.replace('ALL', '*')], opaque: false },
        )
        assert.ok(lineAt(site).endsWith(`// ${name}`), `${name} is not registered by: ${lineAt(site)}`)
      }
    })

    it('gives each path in a spelling of no framework', () => {
      assert.deepEqual(row('showReview').shape, [
        { kind: 'text', text: '/books/' },
        { kind: 'param', name: 'id' },
        { kind: 'text', text: '/reviews/' },
        { kind: 'param', name: 'review' },
      ])
      assert.deepEqual(
        row('sendFile').shape.map(({ kind }) => kind),
        ['text', 'rest'],
      )
      assert.deepEqual(row('home').shape, [{ kind: 'text', text: '/' }])
    })

    it("gives the user's own handler", () => {
      assert.equal(row('showBook').handler.name, 'showBook')
      assert.ok(!row('showBook').passesOn)
    })

    it("lists each route's middleware in running order", () => {
      assert.deepEqual(usersOwn(row('saveBook').middleware), shown('logRequest', 'checkOwner', 'validateBook'))
      assert.deepEqual(usersOwn(row('showStats').middleware), shown('logRequest', 'requireLogin'))
      assert.deepEqual(usersOwn(row('ping').middleware), shown('logRequest'))
    })

    it('lists what wraps the handlers, with its line', () => {
      const layer = app.model.chain().chain.find(({ name }) => name === middlewareName(driver, 'logRequest'))
      assert.ok(lineAt(layer.site).endsWith('// logRequest'))
    })

    it('explains a URL as the app answers it', async () => {
      const explanation = await app.explain('GET', '/books/new?page=2')
      const [winner, loser] = driver.firstMatchWins ? ['showBook', 'newBook'] : ['newBook', 'showBook']
      assert.deepEqual(verdicts(explanation), {
        [viewName(driver, winner)]: 'answers',
        [viewName(driver, loser)]: 'shadowed',
        [viewName(driver, 'saveBook')]: 'refused',
      })
      assert.equal(answerOf(explanation).route, row(winner))
      assert.equal((await (await app.env.fetch('/books/new')).json()).view, winner)
    })

    it('gives decoded parameters, and only the layers that the request meets', async () => {
      const explanation = await app.explain('GET', '/books/caf%C3%A9/reviews/7')
      assert.deepEqual({ ...answerOf(explanation).params }, { id: 'café', review: '7' })
      assert.deepEqual(usersOwn(explanation.chain), shown('logRequest'))
      assert.deepEqual(
        usersOwn((await app.explain('GET', '/admin/stats')).chain),
        chained('logRequest', 'requireLogin'),
      )
    })

    it('takes HEAD for GET', async () => {
      assert.equal(answerOf(await app.explain('HEAD', '/books')).route, row('listBooks'))
      assert.equal((await app.env.fetch('/books', { method: 'HEAD' })).status, 200)
    })

    it('finds no answer where the app has none', async () => {
      assert.deepEqual((await app.explain('GET', '/nowhere')).candidates, [])
      assert.deepEqual(verdicts(await app.explain('POST', '/admin/stats')), {
        [viewName(driver, 'showStats')]: 'refused',
      })
    })

    it('agrees with the app on malformed percent-encoding', async () => {
      const { status } = await app.env.fetch('/books/%E0')
      const explanation = await app.explain('GET', '/books/%E0')
      assert.deepEqual([!!answerOf(explanation), !!explanation.rejection], [status === 200, status === 400])
    })

    it('runs no handler to explain', async () => {
      assert.equal(answerOf(await app.explain('GET', '/broken')).route, row('broken'))
    })

    it('passes on the raw URL, the body and the address, and streams', async () => {
      const response = await app.env.fetch('/echo/a%2Fb?q=%20', { method: 'POST', body: 'héllo' })
      assert.deepEqual(await response.json(), { url: '/echo/a%2Fb?q=%20', address: '127.0.0.1', body: 'héllo' })
      assert.equal(await (await app.env.fetch('/stream')).text(), 'one\ntwo\n')
    })

    it('traces what runs, and answers as it does untraced', async () => {
      const { stdout, stderr, status } = await p(['request', driver.entry, '/books/7', '-m', 'PUT', '--trace'], {
        cwd: app.cwd,
      })
      assert.equal(status, 0, stderr)
      assert.equal(stdout.trim(), await (await app.env.fetch('/books/7', { method: 'PUT' })).text())
      const steps = [...chained('logRequest', 'checkOwner', 'validateBook'), viewName(driver, 'saveBook')]
      assert.match(stderr, new RegExp(`${steps.join('[^]*\\n.*')}.*answered`))
      assert.doesNotMatch(stderr, /requireLogin/)
    })

    // Last, because closing this second deployment closes the app that both share.
    it('hands an unhandled error to the filter above it', async () => {
      const { env } = await load(app.cwd, 'filtered.json')
      const response = await env.fetch('/broken')
      assert.deepEqual([response.status, await response.text()], [503, 'the filter saw: broken on purpose'])
      await env.closer()
    })
  })
}
