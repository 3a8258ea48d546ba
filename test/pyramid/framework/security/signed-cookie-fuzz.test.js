import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { AuthTktAuthenticationPolicy, HttpResponse, SignedCookieSessionFactory, remember } from 'pyramidion'
import { clientFor, jsonOf, page } from '../../../support/client-for.js'

const RUNS = { seed: 20260101, numRuns: 150 }
const NOBODY = [null, {}]

const client = await clientFor(config => {
  config.setSecurityPolicy(new AuthTktAuthenticationPolicy('one secret'))
  config.setSessionFactory(SignedCookieSessionFactory('one secret'))
  page(config, '/store', async request => {
    const { userid, key, value } = await request.json()
    request.session.set(key, value)
    return new HttpResponse('', { headers: remember(request, userid) })
  })
  page(config, '/read', request => [request.authenticatedUserid, request.session])
})

async function issue(json) {
  client.cookies.clear()
  await client.post('/store', { json, status: 200 })
  return Object.fromEntries(client.cookies)
}

function readWith(cookie) {
  client.cookies.clear()
  return jsonOf(client.get('/read', { headers: { cookie }, status: 200 }))
}

test('whatever is stored comes back', () => {
  const key = fc.oneof(fc.string(), fc.constantFrom('__proto__', 'constructor'))
  const stored = fc.record({
    userid: fc.string({ unit: 'binary', minLength: 1 }),
    key,
    value: fc.jsonValue({ maxDepth: 2 }),
  })
  return fc.assert(
    fc.asyncProperty(stored, async json => {
      await issue(json)
      assert.equal(await (await client.get('/read')).text(), JSON.stringify([json.userid, { [json.key]: json.value }]))
    }),
    { ...RUNS, numRuns: 60 },
  )
})

test('any edit to a cookie makes its holder anonymous', async () => {
  const { auth_tkt, session } = await issue({ userid: 'ann', key: 'cart', value: [1] })
  assert.deepEqual(await readWith(`auth_tkt=${auth_tkt}; session=${session}`), ['ann', { cart: [1] }])
  assert.deepEqual(await readWith(`auth_tkt=${session}; session=${auth_tkt}`), NOBODY)
  const edits = fc.tuple(fc.nat(), fc.nat(3), fc.string({ unit: fc.constantFrom(...'AQgw09.-_=é'), maxLength: 2 }))
  await fc.assert(
    fc.asyncProperty(edits, async ([at, removed, inserted]) => {
      const edit = text =>
        text.slice(0, at % (text.length + 1)) + inserted + text.slice((at % (text.length + 1)) + removed)
      fc.pre(edit(auth_tkt) !== auth_tkt && edit(session) !== session)
      assert.deepEqual(await readWith(`auth_tkt=${edit(auth_tkt)}; session=${edit(session)}`), NOBODY)
    }),
    RUNS,
  )
})

test('no text in a cookie causes an error', () => {
  const pieces = fc.constantFrom(
    '.',
    '%',
    '%00',
    '%ff',
    '%ed%a0%80',
    '"',
    ';',
    '=',
    ' ',
    'ÿ',
    'e30',
    'bnVsbA',
    'A'.repeat(43),
    '__proto__',
  )
  return fc.assert(
    fc.asyncProperty(fc.string({ unit: pieces, maxLength: 8 }), async text => {
      assert.deepEqual(await readWith(`auth_tkt=${text}; session=${text}`), NOBODY)
    }),
    RUNS,
  )
})
