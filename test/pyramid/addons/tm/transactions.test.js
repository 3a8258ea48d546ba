import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { Configurator, HttpFound, HttpNotFound, HttpResponse, bootstrap } from 'pyramidion'
import * as input from 'pyramidion/input'
import { ConflictError, includeme } from 'pyramidion/tm'
import { project } from '../../../support/p.js'

/** Sends one request to `view(request, store)`, where `store(name, overrides)` joins a store that logs its calls. */
async function run(view, { settings = {}, configure, init } = {}) {
  const log = []
  const config = new Configurator({ settings })
  await config.include(includeme)
  await configure?.(config)
  config.addExceptionView((_request, error) => new HttpResponse(error.message, { status: error.status ?? 500 }), {
    context: Error,
  })
  config.addView(async request => {
    const store = (name = 'a', overrides = {}) => {
      const step = call => async () => {
        log.push(`${call} ${name}`)
        await overrides[call]?.()
      }
      const manager = { prepare: step('prepare'), commit: step('commit'), abort: step('abort') }
      request.tm.join(manager)
      request.tm.join(manager)
    }
    return (await view(request, store, log)) ?? new HttpResponse('ok')
  })
  const response = await (await config.makeApp()).fetch(new Request('http://localhost/', init))
  return { status: response.status, text: await response.text(), headers: response.headers, log: log.join(', ') }
}

const fail =
  (error = new Error('broken')) =>
  () => {
    throw error
  }
const COMMITTED = 'prepare a, commit a'

for (const [what, view, status, log, settings] of [
  ['a success', () => {}, 200, COMMITTED],
  ['a returned redirect', () => new HttpFound('/x'), 302, COMMITTED],
  ['a thrown redirect', fail(new HttpFound('/x')), 302, COMMITTED],
  ['an exception', fail(), 500, 'abort a'],
  ['a thrown 404', fail(new HttpNotFound()), 404, 'abort a'],
  ['an error status', () => new HttpResponse('', { status: 422 }), 422, 'abort a'],
  ['an error status in a Fetch response', () => new Response('', { status: 503 }), 503, 'abort a'],
  ['a doomed transaction', request => request.tm.doom(), 200, 'abort a'],
  ['X-Tm: abort', () => new HttpResponse('', { headers: { 'x-tm': 'abort' } }), 200, 'abort a'],
  ['X-Tm: commit', () => new HttpResponse('', { status: 401, headers: { 'x-tm': 'commit' } }), 401, COMMITTED],
  ['a veto', () => {}, 200, 'abort a', { 'tm.commit_veto': async (_request, response) => response.status === 200 }],
  ['a veto that throws', () => {}, 500, 'abort a', { tm: { commit_veto: fail() } }],
]) {
  test(`${what}: ${log}`, async () => {
    const result = await run((request, store) => (store(), view(request)), { settings })
    assert.deepEqual([result.status, result.log, result.headers.get('x-tm')], [status, log, null])
  })
}

test('every store is asked before any commits, and the hooks stand around that', async () => {
  const { log } = await run((request, store, calls) => {
    request.tm.afterCommit(() => calls.push('after'))
    request.tm.beforeCommit(() => store('b'))
    store('a')
  })
  assert.equal(log, 'prepare a, prepare b, commit a, commit b, after')
})

test('a store that refuses aborts them all, and the client hears of it', async () => {
  const { status, text, log } = await run((request, store, calls) => {
    request.tm.afterCommit(() => calls.push('after'))
    store('a')
    store('b', { prepare: fail() })
  })
  assert.deepEqual([status, text, log], [500, 'broken', 'prepare a, prepare b, abort a, abort b'])
})

test('a conflict runs the request again from a clean state, with its body', async () => {
  let made = 0
  const configure = async config => {
    await config.include(input.includeme)
    config.addRequestMethod(() => ++made, { name: 'connection', reify: true })
  }
  const view = async (request, store) => {
    const isFirst = request.tm.attempt === 1
    store(request.connection, { commit: isFirst ? fail(new ConflictError()) : undefined })
    request.input.tags.push('x')
    request.response.headers.append('x-attempt', String(request.tm.attempt))
    request.addResponseCallback((_request, response) => response.headers.append('x-called', 'yes'))
    request.response.body = `${await request.text()} ${request.input.tags}`
    return request.response
  }
  const init = { method: 'POST', body: '{"tags":["a"]}', headers: { 'content-type': 'application/json' } }
  const { text, headers, log } = await run(view, { configure, init })
  assert.deepEqual([text, headers.get('x-attempt'), headers.get('x-called')], ['{"tags":["a"]} a,x', '2', 'yes'])
  assert.equal(log, 'prepare 1, commit 1, abort 1, prepare 2, commit 2')
})

test('a conflict that outlasts tm.attempts is a 409', async () => {
  const view = (_request, store) => (store(), fail(new ConflictError())())
  assert.deepEqual(await run(view).then(({ status, log }) => [status, log]), [409, 'abort a, abort a, abort a'])
  assert.equal((await run(view, { settings: { 'tm.attempts': '1' } })).log, 'abort a')
  await assert.rejects(run(view, { settings: { 'tm.attempts': 0 } }), /tm\.attempts must be a whole number/)
})

test("any error that says it is retryable is retried, also as another's cause", async () => {
  const busy = new Error('outer', { cause: Object.assign(new Error('busy'), { retryable: true }) })
  assert.equal((await run(request => (request.tm.attempt < 3 ? fail(busy)() : undefined))).status, 200)
})

test('a request is not run again once something has been committed', async () => {
  const partly = await run((_request, store) => (store('a'), store('b', { commit: fail(new ConflictError()) })))
  assert.deepEqual([partly.status, partly.log], [500, 'prepare a, prepare b, commit a, commit b, abort b'])
  const early = await run(
    async (request, store) => (store('a'), await request.tm.commit(), store('b'), fail(new ConflictError())()),
  )
  assert.equal(early.log, 'prepare a, commit a, abort b')
})

test('where tm.activate_hook says no, nothing is committed', async () => {
  let abort
  const aborted = new Promise(resolve => (abort = resolve))
  const { log } = await run((_request, store) => store('a', { abort }), {
    settings: { 'tm.activate_hook': () => false },
  })
  await aborted
  assert.doesNotMatch(log, /commit/)
})

test('withRequest commits each job that succeeds, and env.request only when asked', async () => {
  const folder = project({
    'dev.yaml': 'app: { use: ./app.js, pyramid.includes: [pyramidion/tm] }',
    'app.js':
      "import { Configurator } from 'pyramidion'\nexport const main = settings => new Configurator({ settings }).makeApp()",
  })
  const log = []
  const store = (name, commit = () => log.push(`commit ${name}`)) => ({
    commit,
    abort: () => log.push(`abort ${name}`),
  })
  const env = await bootstrap(join(folder, 'dev.yaml'))

  assert.equal(await env.withRequest(request => (request.tm.join(store('job')), 7)), 7)
  await assert.rejects(
    env.withRequest(request => (request.tm.join(store('failed')), fail()())),
    /broken/,
  )
  await assert.rejects(
    env.withRequest(request => (request.tm.join(store('missing')), fail(new HttpNotFound())())),
    HttpNotFound,
  )
  await assert.rejects(
    env.withRequest(request => request.tm.join(store('full', fail(new Error('disk full'))))),
    /disk full/,
  )
  assert.equal(await env.withRequest(({ tm }) => (tm.attempt === 1 ? fail(new ConflictError())() : tm.attempt)), 2)

  env.request.tm.join(store('asked'))
  await env.request.tm.commit()
  env.request.tm.join(store('left'))
  await env.closer()
  assert.deepEqual(log, ['commit job', 'abort failed', 'abort missing', 'abort full', 'commit asked', 'abort left'])
})
