import assert from 'node:assert/strict'
import { it } from 'node:test'
import { p, project } from '../../support/p.js'
import { inlineApp } from '../support/inline-app.js'

it("gives a route's config, and the call that made a hook", async t => {
  const app = await inlineApp(
    t,
    `
    import Fastify from 'fastify'
    const requireRole = role => async request => void (request.role = role)
    const config = { auth: 'admin', rateLimit: { max: 5 }, webhook: { secret: 'hunter2' } }
    export default Fastify()
      .get('/plain', async function plain() {})
      .get('/set', { config, preHandler: requireRole('admin') }, async function set() {})`,
  )
  assert.deepEqual(app.route('plain').metadata(), [])
  assert.deepEqual(app.route('set').metadata(), [
    "config.auth = 'admin'",
    'config.rateLimit = { max: 5 }',
    "config.webhook = { secret: '********' }",
  ])
  assert.equal(app.route('set').middleware[0].annotation(), "requireRole('admin')")
})

it("lifts Fastify's own limit on a plugin's time, and names one that the app has set", async () => {
  // With the default limit in force, its timer would keep this load waiting and then blame the plugin's code.
  const source = options =>
    `import Fastify from 'fastify'; export default Fastify(${options}).register(function slow(app, options, done) {})`
  const cwd = project({ 'default.js': source(''), 'own.js': source('{ pluginTimeout: 20 }') })
  const [lifted, own] = await Promise.all(['default.js', 'own.js'].map(entry => p(['routes', entry], { cwd })))
  assert.match(lifted.stderr, /waits on the Fastify plugin slow that nothing is left to settle/)
  assert.match(own.stderr, /pluginTimeout/)
})
