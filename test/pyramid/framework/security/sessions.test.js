import assert from 'node:assert/strict'
import { test } from 'node:test'
import { HttpFound, NewRequest, Session, SignedCookieSessionFactory } from 'pyramidion'
import { clientFor, jsonOf, page } from '../../../support/client-for.js'

/** `visit(job)` runs a job as a view of one visitor, and gives the response. */
async function visitor(options) {
  let job
  const client = await clientFor(config => {
    config.setSessionFactory(new SignedCookieSessionFactory('a secret', options))
    page(config, '/', request => job(request.session) ?? null)
  })
  return { client, visit: next => ((job = next), client.get('/')) }
}

test('a cookie is sent only for a change, also one inside a value', async () => {
  const { client, visit } = await visitor()
  assert.equal(await jsonOf(visit(session => session.new)), true)
  assert.equal(client.cookies.size, 0)
  assert.match(
    (await visit(session => void session.set('cart', []))).headers.get('set-cookie'),
    /^session=.*HttpOnly; SameSite=Lax$/,
  )
  await visit(session => session.get('cart').push('tea'))
  const reading = await visit(session => [session.new, session.get('cart')])
  assert.deepEqual(await reading.json(), [false, ['tea']])
  assert.equal(reading.headers.get('set-cookie'), null)
  await visit(session => session.invalidate())
  assert.equal(client.cookies.size, 0)
})

test('a flash message survives a thrown redirect and is shown once', async () => {
  const { visit } = await visitor()
  await visit(session => {
    session.flash('Saved')
    session.flash('Saved', '', { allowDuplicate: false })
    session.flash('Low stock', 'warning')
    throw new HttpFound('/')
  })
  assert.deepEqual(await jsonOf(visit(session => session.peekFlash())), ['Saved'])
  assert.deepEqual(await jsonOf(visit(session => session.popFlash())), ['Saved'])
  assert.deepEqual(await jsonOf(visit(session => [session.popFlash(), session.popFlash('warning')])), [
    [],
    ['Low stock'],
  ])
})

test('a session lasts while it is used, and ends when it is not', async t => {
  t.mock.timers.enable({ apis: ['Date'], now: 1e12 })
  const { visit } = await visitor({ timeout: 100 })
  await visit(session => void session.set('n', 1))
  for (const [seconds, expected] of [
    [90, 1],
    [90, 1],
    [100, null],
  ]) {
    t.mock.timers.tick(seconds * 1000)
    assert.equal(await jsonOf(visit(session => session.get('n'))), expected)
  }
})

test('a request that is tried again saves only the changes of its last run', async () => {
  const client = await clientFor(config => {
    config.setSessionFactory(SignedCookieSessionFactory('a secret'))
    config.addTween(
      handler => async request => {
        const restore = request.checkpoint()
        await handler(request)
        await restore()
        return handler(request)
      },
      { name: 'twice' },
    )
    page(config, '/', request => (request.session.flash('Saved'), request.session.peekFlash().length))
  })
  assert.deepEqual([await jsonOf(client.get('/')), await jsonOf(client.get('/'))], [1, 2])
})

test('what would be lost is an error', async t => {
  t.mock.method(process.stderr, 'write', () => true)
  const { client, visit } = await visitor()
  assert.equal((await visit(session => assert.throws(() => (session.user = 'ann'), TypeError))).status, 200)
  assert.equal((await visit(session => void session.set('text', 'x'.repeat(4000)))).status, 500)
  assert.equal(client.cookies.size, 0)
  const bare = await clientFor(config =>
    page(config, '/', request => assert.throws(() => request.session, /setSessionFactory/) ?? 'ok'),
  )
  assert.equal(await jsonOf(bare.get('/')), 'ok')
})

test('a session from a slow store is loaded by a subscriber, since a factory cannot wait', async () => {
  const load = async () => new Session({ created: 0, entries: [['user', 'ann']] })
  const loaded = await clientFor(config => {
    config.addSubscriber(async ({ request }) => (request.session = await load()), NewRequest)
    page(config, '/', request => request.session)
  })
  assert.deepEqual(await jsonOf(loaded.get('/')), { user: 'ann' })
  const hasty = await clientFor(
    config => page(config, '/', request => assert.throws(() => request.session, /NewRequest subscriber/) ?? 'ok'),
    { sessionFactory: load },
  )
  assert.equal(await jsonOf(hasty.get('/')), 'ok')
})
