import assert from 'node:assert/strict'
import { test } from 'node:test'
import { HttpNotFound, HttpResponse, MAIN } from 'pyramidion'
import { answer, appWith, logged, modelOf, says } from './apps.js'

const through = handler => request => handler(request)
const withRequest = (app, job) => app[Symbol.for('pyramidion.app')].scripting.withRequest('http://localhost', job)

test('beneath excview a tween sees the exception, above it the response', async () => {
  const seen = []
  const watching = name => async handler => async request => {
    try {
      const response = await handler(request)
      seen.push(`${name} ${response.status} ${request.exception?.name}`)
      return new Response('replaced')
    } catch (error) {
      seen.push(`${name} ${error instanceof HttpNotFound}`)
      throw error
    }
  }
  const app = await appWith(config =>
    config.addTween(watching('outer')).addTween(watching('inner'), { under: 'excview', over: MAIN }),
  )
  assert.equal(await answer(app, '/nope'), 'replaced')
  assert.deepEqual(seen, ['inner true', 'outer 404 HttpNotFound'])
})

test('a cycle and an unmet hint name the tweens and their lines', async () => {
  await assert.rejects(
    appWith(config => config.addTween(through, { name: 'a', over: 'b' }).addTween(through, { name: 'b', over: 'a' })),
    /cycle: a over b over a\.\n {2}test\/pyramid\/framework\/tweens\.test\.js:\d+ adds a/,
  )
  await assert.rejects(
    appWith(config => config.addTween(through, { over: 'excveiw' })),
    /"through" goes over "excveiw".*\nDid you mean "excview"/,
  )
})

test('pyramid.tweens replaces the order', async () => {
  const configure = config => config.addTween(through, { name: 'a' }).addTween(through, { name: 'b' })
  const settings = { 'pyramid.tweens': 'pyramid.tweens.excview_tween_factory\na' }
  const { mode, chain, implicit } = (await modelOf(await appWith(configure, { settings }))).chain()
  assert.deepEqual(
    [mode, ...[chain, implicit].map(layers => layers.map(({ name }) => name).join())],
    ['explicit', 'excview,a', 'b,a,excview'],
  )
  await assert.rejects(appWith(configure, { settings: { 'pyramid.tweens': ['excveiw'] } }), /Did you mean "excview"/)
})

test('a tween that returns nothing is named', async t => {
  const log = logged(t)
  const app = await appWith(config =>
    config.addView(says('')).addTween(handler => request => void handler(request), { name: 'lossy' }),
  )
  assert.equal(await answer(app, '/'), 500)
  assert.match(log.join(), /The tween "lossy" .* returned undefined/)
})

test('a checkpoint lets a tween run the request again from clean state', async () => {
  const closed = []
  let connections = 0
  const app = await appWith(config => {
    config.addRequestMethod(
      'db',
      request => (request.addFinishedCallback(() => closed.push(request.db)), ++connections),
      { reify: true },
    )
    config.addTween(handler => async request => {
      const restore = request.checkpoint()
      await handler(request)
      await restore()
      return handler(request)
    })
    config.addView(async request => (request.response.headers.append('x-db', request.db), request.text()), {
      renderer: 'string',
    })
  })
  const response = await app.fetch('/', { method: 'POST', body: 'kept' })
  assert.deepEqual([await response.text(), response.headers.get('x-db'), closed], ['kept', '2', [1, 2]])
})

test('a job runs inside the tweens, and settles as it did', async () => {
  const statuses = []
  const app = await appWith(config => {
    config.addExceptionView(() => new HttpResponse('sorry', { status: 503 }))
    config.addTween(handler => async request => {
      const response = await handler(request)
      statuses.push(response.status)
      if (request.failsToCommit) throw new Error('commit failed')
      return response
    })
  })
  assert.equal(await withRequest(app, request => request.url), 'http://localhost/')
  await assert.rejects(
    withRequest(app, () => Promise.reject(new Error('job failed'))),
    /job failed/,
  )
  await assert.rejects(
    withRequest(app, request => (request.failsToCommit = true)),
    /commit failed/,
  )
  assert.deepEqual(statuses, [200, 503, 200])
})

test('a subrequest runs another view of the app', async () => {
  const app = await appWith(config => {
    config.addView(says('inner'), { name: 'inner' })
    config.addView(request => request.invokeSubrequest(request.registry.makeRequest('/inner')))
  })
  assert.equal(await answer(app, '/'), 'inner')
})
