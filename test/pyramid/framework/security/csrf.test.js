import assert from 'node:assert/strict'
import { test } from 'node:test'
import { BadCsrfToken, HttpResponse, SignedCookieSessionFactory, getCsrfToken, newCsrfToken } from 'pyramidion'
import { clientFor, jsonOf, page, statusOf, textOf } from '../../../support/client-for.js'

const site = ({ sessions = true, csrf = {}, ...options } = {}) =>
  clientFor(config => {
    if (sessions) config.setSessionFactory(SignedCookieSessionFactory('a secret'))
    if (csrf) config.setDefaultCsrfOptions(csrf)
    page(config, '/token', getCsrfToken)
    page(config, '/renew', newCsrfToken)
    page(config, '/save', async request => (await request.form()).get('title'))
    page(config, '/hook', () => 'ok', { requireCsrf: false })
    page(config, '/strict', () => 'ok', { requireCsrf: true })
  }, options)

for (const sessions of [true, false]) {
  test(`an unsafe request needs the visitor's token, kept in ${sessions ? 'the session' : 'a cookie'}`, async () => {
    const client = await site({ sessions })
    assert.match(
      await textOf(client.post('/save', { form: { csrf_token: '' }, status: 400 })),
      /token is missing.*csrf_token.*X-CSRF-Token/,
    )
    const csrf_token = await jsonOf(client.get('/token'))
    assert.equal(await jsonOf(client.post('/save', { form: { csrf_token, title: 'Tea' } })), 'Tea')
    assert.equal(
      await jsonOf(client.post('/save', { form: { csrf_token, title: 'Tea', photo: new Blob(['x']) } })),
      'Tea',
    )
    assert.equal(await statusOf(client.delete('/save', { headers: { 'x-csrf-token': csrf_token } })), 200)
    assert.equal(await statusOf(client.post('/hook')), 200)
    for (const init of [
      {},
      { query: { csrf_token } },
      { form: { csrf_token: 'é'.repeat(40) } },
      { form: { csrf_token: new Blob([csrf_token]) } },
    ]) {
      assert.equal(await statusOf(client.post('/save', init)), 400)
    }
    await client.get('/renew')
    assert.match(await textOf(client.post('/save', { form: { csrf_token }, status: 400 })), /token is wrong/)
  })
}

test('only views that ask are checked, until it is the default; a callback exempts requests', async () => {
  const client = await site({ csrf: null })
  assert.deepEqual([await statusOf(client.post('/save')), await statusOf(client.post('/strict'))], [200, 400])
  const api = await site({ csrf: { callback: request => !request.headers.has('x-api-key') } })
  assert.deepEqual(
    [await statusOf(api.post('/save', { headers: { 'x-api-key': 'k' } })), await statusOf(api.post('/save'))],
    [200, 400],
  )
})

test('a request from another origin is refused even with the token', async () => {
  const client = await site({
    baseUrl: 'https://shop.test',
    settings: { 'pyramid.csrf_trusted_origins': '.partner.test pay.test:8443' },
  })
  const form = { csrf_token: await jsonOf(client.get('/token')) }
  const cases = [
    [{ origin: 'https://shop.test' }, 200],
    [{ referer: 'https://shop.test/form' }, 200],
    [{ origin: 'https://a.partner.test' }, 200],
    [{ origin: 'https://pay.test:8443' }, 200],
    [{ origin: 'null', 'sec-fetch-site': 'same-origin' }, 200],
    [{ origin: 'https://other.test' }, 400],
    [{ origin: 'http://shop.test' }, 400],
    [{ origin: 'https://xpartner.test' }, 400],
    [{ origin: 'https://pay.test' }, 400],
    [{ origin: 'null' }, 400],
    [{ origin: '' }, 400],
    [{ referer: 'https://' }, 400],
  ]
  for (const [headers, status] of cases)
    assert.equal(await statusOf(client.post('/save', { form, headers })), status, JSON.stringify(headers))
})

test('a hidden origin is refused over plain HTTP too', async () => {
  const client = await site({ baseUrl: 'http://shop.test' })
  const form = { csrf_token: await jsonOf(client.get('/token')) }
  await client.post('/save', { form, status: 200 })
  await client.post('/save', { form, headers: { origin: 'null' }, status: 400 })
})

test('an exception view can answer a failed check', async () => {
  const client = await clientFor(config => {
    config.setDefaultCsrfOptions()
    page(config, '/save', () => 'ok')
    config.addExceptionView(() => new HttpResponse('Reload the form', { status: 419 }), { context: BadCsrfToken })
  })
  assert.equal(await textOf(client.post('/save', { status: 419 })), 'Reload the form')
})
