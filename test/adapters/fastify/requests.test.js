import assert from 'node:assert/strict'
import { after, before, describe, test } from 'node:test'
import { join } from 'node:path'
import { bootstrap } from 'pyramidion'
import { fixture, p, project } from '../../support/p.js'
import { names, placeOf, traced } from './support.js'

const cwd = project({
  'app.js': `
    import Fastify from 'fastify'
    export const app = Fastify()
    app.addHook('onRequest', function first(request, reply, done) { reply.header('x-first', 'yes'); done() })
    app.addHook('preHandler', async function gate(request, reply) { if (request.query.shut) return reply.code(403).send('shut') })
    app.addHook('onSend', async function shout(request, reply, payload) { return payload.toUpperCase() })
    app.get('/hello', async function hello() { return 'hello' })
    app.get('/fault', async function fault() { throw new Error('out of ink') })
    app.get('/sent-fault', async (request, reply) => { reply.send(new Error('out of paper')) })
    app.get('/gone', async () => { throw Object.assign(new Error('gone'), { statusCode: 410 }) })
    app.register(async scope => {
      scope.setErrorHandler(async function recover() { return 'recovered' })
      scope.get('/handled', async function trip() { throw new Error('handled') })
    })`,
  'watch.js': `
    export const main = () => Object.assign((req, res, next) => next(), {
      async onError(error, req, res) {
        await new Promise(setImmediate)
        if (req.headers['x-take-over']) res.writeHead(503).end('filter: ' + error.message)
      },
    })`,
  'dev.yaml':
    'pipeline: { pipeline: [watch, site] }\nfilter:watch: { use: ./watch.js }\napp:site: { use: "./app.js#app" }',
})

describe('errors that a Fastify app leaves unhandled', () => {
  let env
  before(async () => (env = await bootstrap(join(cwd, 'dev.yaml'))))
  after(() => env.closer())
  async function get(path, headers) {
    const response = await env.fetch(path, { headers })
    return `${response.status} ${await response.text()}`
  }

  test('reach a filter, which may answer', async () => {
    assert.equal(await get('/fault', { 'x-take-over': '1' }), '503 filter: out of ink')
    assert.equal(await get('/sent-fault', { 'x-take-over': '1' }), '503 filter: out of paper')
  })

  test("get Fastify's own response when the filter only looks", async () => {
    assert.match(await get('/sent-fault'), /^500 \{.*OUT OF PAPER/)
  })

  test('are neither refusals nor those that an error handler takes', async () => {
    assert.match(await get('/gone', { 'x-take-over': '1' }), /^410 /)
    assert.match(await get('/handled', { 'x-take-over': '1' }), /RECOVERED$/)
  })
})

describe('a traced request to a Fastify app', { concurrency: 2 }, () => {
  const STEPS = ['first', 'gate', 'hello', 'trip', 'recover', 'shout']
  async function trace(url) {
    const { stdout, stderr } = await p(['request', 'app.js', url, '--trace'], { cwd })
    return { body: stdout.trim(), steps: traced(stderr, STEPS) }
  }

  test('shows each hook and the handler, and gets the same response', async () => {
    const { body, steps } = await trace('/hello')
    assert.deepEqual([body, names(steps)], ['HELLO', ['first', 'gate', 'hello', 'shout']])
    assert.match(steps[2].line, /answered/)
    assert.ok(steps[1].line.includes(placeOf(cwd, 'app.js', 'function gate')))
  })

  test('shows the hook that answered', async () => {
    const { body, steps } = await trace('/hello?shut=1')
    assert.deepEqual([body, names(steps)], ['SHUT', ['first', 'gate', 'shout']])
    assert.match(steps[1].line, /answered/)
  })

  test('shows what threw and the error handler that answered', async () => {
    const { body, steps } = await trace('/handled')
    assert.deepEqual([body, names(steps)], ['RECOVERED', ['first', 'gate', 'trip', 'recover', 'shout']])
    assert.match(steps[2].line, /threw/)
    assert.match(steps[3].line, /answered/)
  })
})

test("a route's schemas are described, with shared ones under components", async () => {
  const { stdout } = await p(['describe', '-f', 'openapi'], { cwd: fixture('fastify') })
  const { paths, components } = JSON.parse(stdout)
  const { $ref } = paths['/books'].post.requestBody.content['application/json'].schema
  assert.deepEqual(components.schemas[$ref.split('/').at(-1)].required, ['title'])
  assert.equal(paths['/books/{id}'].get.parameters[0].schema.type, 'integer')
})
