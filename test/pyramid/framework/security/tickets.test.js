import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  AuthTktAuthenticationPolicy,
  Authenticated,
  Everyone,
  HttpFound,
  SessionAuthenticationPolicy,
  SignedCookieSessionFactory,
  forget,
  remember,
} from 'pyramidion'
import { clientFor, jsonOf, page } from '../../../support/client-for.js'

const SECRET = 'a secret for tests'

const site = (policy, options) =>
  clientFor(config => {
    config.setSecurityPolicy(policy)
    config.setSessionFactory(SignedCookieSessionFactory(SECRET))
    page(config, '/login', async request => {
      const { userid, ...more } = await request.json()
      return new HttpFound('/me', { headers: remember(request, userid, more) })
    })
    page(config, '/logout', request => new HttpFound('/me', { headers: forget(request) }))
    page(config, '/me', request => request.authenticatedUserid)
    page(config, '/principals', request => request.effectivePrincipals)
  }, options)

const logIn = (client, userid = 'ann', more = {}) => client.post('/login', { json: { userid, ...more }, status: 302 })
const who = client => jsonOf(client.get('/me', { status: 200 }))

test('remember logs in and forget logs out, and a user id keeps its type', async () => {
  for (const policy of [new AuthTktAuthenticationPolicy(SECRET), new SessionAuthenticationPolicy()]) {
    const client = await site(policy)
    for (const userid of ['ann', 0, '42', 'zoë; a=b\r\n']) {
      await logIn(client, userid)
      assert.equal(await who(client), userid)
    }
    await client.post('/logout')
    assert.equal(await who(client), null)
    assert.equal(client.cookies.size, 0)
  }
})

test('the cookie is HttpOnly and SameSite, and Secure over HTTPS', async () => {
  const cookieOf = async (options, baseUrl) =>
    (await logIn(await site(new AuthTktAuthenticationPolicy(SECRET, options), { baseUrl }))).headers.get('set-cookie')
  assert.match(await cookieOf({}), /^auth_tkt=[\w.-]+; Path=\/; HttpOnly; SameSite=Lax$/)
  assert.match(await cookieOf({}, 'https://shop.test'), /; HttpOnly; Secure; SameSite=Lax$/)
  assert.match(
    await cookieOf({ cookieName: 'id', maxAge: '60', secure: 'false', sameSite: 'Strict' }),
    /^id=.*; Max-Age=60; Path=\/; HttpOnly; SameSite=Strict$/,
  )
})

test('the callback confirms the user once per request, and adds groups', async () => {
  const users = new Map([['ann', ['group:editors']]])
  let calls = 0
  const client = await site(
    new AuthTktAuthenticationPolicy({ secret: SECRET, callback: async userid => (calls++, users.get(userid)) }),
  )
  await logIn(client)
  assert.deepEqual(await jsonOf(client.get('/principals')), [Everyone, Authenticated, 'ann', 'group:editors'])
  assert.equal(calls, 1)
  users.delete('ann')
  assert.deepEqual(await jsonOf(client.get('/principals')), [Everyone])
})

test('a subclass that turns a user away also takes away the groups', async () => {
  class Picky extends AuthTktAuthenticationPolicy {
    authenticatedUserid(request) {
      const userid = this.unauthenticatedUserid(request)
      return userid === 'bo' ? null : userid
    }
  }
  const client = await site(new Picky(SECRET, { callback: () => ['staff'] }))
  await logIn(client, 'bo')
  assert.deepEqual(await jsonOf(client.get('/principals')), [Everyone])
  await logIn(client, 'ann')
  assert.deepEqual(await jsonOf(client.get('/principals')), [Everyone, Authenticated, 'ann', 'staff'])
})

test('a ticket expires on the server, whatever the browser keeps', async t => {
  t.mock.timers.enable({ apis: ['Date'], now: 1e12 })
  const cases = [
    [{ timeout: 60 }, {}, 60],
    [{ maxAge: 90 }, {}, 90],
    [{ timeout: 60 }, { maxAge: 30 }, 30],
    [{}, {}, 14 * 86400],
  ]
  for (const [options, more, seconds] of cases) {
    const client = await site(new AuthTktAuthenticationPolicy(SECRET, options))
    await logIn(client, 'ann', more)
    client.cookies.set('auth_tkt', client.cookies.get('auth_tkt'))
    t.mock.timers.tick(seconds * 1000 - 1)
    assert.equal(await who(client), 'ann')
    t.mock.timers.tick(1)
    assert.equal(await who(client), null)
  }
})

test('an active user gets a fresh ticket, but not on the way out', async t => {
  t.mock.timers.enable({ apis: ['Date'], now: 1e12 })
  const client = await site(new AuthTktAuthenticationPolicy(SECRET, { timeout: 60, reissueTime: 10 }))
  await logIn(client)
  for (let visit = 0; visit < 3; visit++) {
    t.mock.timers.tick(40_000)
    assert.equal(await who(client), 'ann')
  }
  t.mock.timers.tick(40_000)
  await client.post('/logout')
  assert.equal(await who(client), null)
})

test('a ticket holds under an older secret of the list, and under no other', async () => {
  const old = await site(new AuthTktAuthenticationPolicy('old'))
  await logIn(old)
  for (const [secret, expected] of [
    [['new', 'old'], 'ann'],
    ['new', null],
  ]) {
    const client = await site(new AuthTktAuthenticationPolicy(secret))
    client.cookies.set('auth_tkt', old.cookies.get('auth_tkt'))
    assert.equal(await who(client), expected)
  }
})

test('a missing secret or a misspelt option stops the app from starting', () => {
  assert.throws(() => new AuthTktAuthenticationPolicy(undefined), /tickets\.test\.js:\d+: The secret .* is missing/)
  for (const secret of ['', ' ', String(undefined), String(null), String({}), [SECRET, String(undefined)]]) {
    assert.throws(() => SignedCookieSessionFactory(secret), /The secret .* is missing/)
    assert.throws(() => new AuthTktAuthenticationPolicy(secret), /The secret .* is missing/)
  }
  assert.throws(() => new AuthTktAuthenticationPolicy(SECRET, { timeOut: 5 }), /Did you mean "timeout"/)
  assert.throws(() => new AuthTktAuthenticationPolicy(SECRET, { timeout: '1h' }), /number of seconds/)
  assert.throws(() => new AuthTktAuthenticationPolicy(SECRET, { cookieName: 'a b' }), /cannot be written/)
})
