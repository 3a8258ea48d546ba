// What the model says of random apps, against what they do over a socket. SEED and APPS choose other and more apps.
import assert from 'node:assert/strict'
import { after, before, describe, it } from 'node:test'
import { routesOf, urlFor } from './support/app-spec.js'
import { answerOf, drivers, load, middlewareName, names, viewName, writeApp } from './support/drivers.js'
import { serveOnLoopback } from './support/loopback.js'
import { manyRandomApps, METHODS, urlsFor } from './support/random-app.js'

const seed = Number(process.env.SEED ?? 2026)
const count = Number(process.env.APPS ?? 6)
const usersOwn = layers => names(layers).filter(name => /(?:mw|own)\d+x/.test(name))

for (const driver of drivers.filter(({ isNotRandom }) => !isNotRandom)) {
  describe(`random apps on ${driver.name}, seed ${seed}`, () => {
    const items = manyRandomApps(driver, { count, seed })
    const written = routesOf(items)
    let app, server
    before(async () => {
      const cwd = writeApp(driver, items)
      const serving = serveOnLoopback(cwd, driver.entry)
      app = await load(cwd, driver.entry).finally(async () => (server = await serving))
    })
    after(() => Promise.all([app?.env.closer(), server?.close()]))

    it('lists every route that was written, and no other', () => {
      const expected = written.map(
        ({ name, method, path }) => `${viewName(driver, name)} ${method.replace('ALL', '*')} ${driver.pattern(path)}`,
      )
      const listed = app.model.routes().map(({ view, methods, pattern }) => `${view} ${methods} ${pattern}`)
      assert.deepEqual(
        driver.firstMatchWins ? listed : listed.sort(),
        driver.firstMatchWins ? expected : expected.sort(),
      )
    })

    it('gets an answer for every listed route, from it or from one that shadows it', async () => {
      for (const { name, path, method: given } of written) {
        const [method, url] = [given.replace('ALL', 'PUT'), urlFor(path)]
        const { candidates } = await app.explain(method, url)
        const own = candidates.find(({ route }) => route.view === viewName(driver, name))
        assert.match(own?.verdict ?? 'missing', /answers|shadowed/, `${name} for ${method} ${url}`)
        assert.equal((await server.send(method, url)).status, 200, `${method} ${url}`)
      }
    })

    it('names the handler and the middleware that really run', async () => {
      for (const [index, url] of urlsFor(items).entries()) {
        for (const method of new Set(['GET', METHODS[index % METHODS.length]])) {
          const [explanation, response] = await Promise.all([app.explain(method, url), server.send(method, url)])
          const route = answerOf(explanation)?.route
          const real = response.status === 200 ? JSON.parse(response.body) : undefined
          assert.equal(route?.view, real && viewName(driver, real.view), `${method} ${url}`)
          if (!real) continue
          const ran = real.ran.map(name => middlewareName(driver, name))
          if (!driver.chainIsAppWide)
            assert.deepEqual(usersOwn(explanation.chain), ran, `the chain of ${method} ${url}`)
          const listed = usersOwn(route.middleware)
          assert.deepEqual(
            ran.filter(name => listed.includes(name)),
            listed,
            `listed for ${route.view}, yet not run for ${url}`,
          )
          const given = written
            .find(({ name }) => name === real.view)
            .middleware.map(name => middlewareName(driver, name))
          assert.deepEqual(
            given.filter(name => ran.includes(name) && !listed.includes(name)),
            [],
            `not listed for ${route.view}`,
          )
        }
      }
    })
  })
}
