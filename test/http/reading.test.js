import assert from 'node:assert/strict'
import { test } from 'node:test'
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib'
import express from 'express'
import fc from 'fast-check'
import { appWith, clientFor, jsonOf, listening, page, textOf } from '../support/client-for.js'

const FORM = 'application/x-www-form-urlencoded'

function echo(config) {
  page(config, '/text', request => request.text())
  page(config, '/json', request => request.json())
  page(config, '/form', async request => [...(await request.form())])
  page(config, '/params', async request => [...(await request.params())])
  page(config, '/again', async request => {
    const [form, text] = await Promise.all([request.form(), request.text()])
    return [form.get('a'), text, (await request.bytes()).length, (await request.form()).get('a')]
  })
}

const client = await clientFor(echo)
const send = (path, type, body, status = 200) => client.post(path, { body, headers: { 'content-type': type }, status })

test('a body can be read again, in any form', async () => {
  assert.deepEqual(await jsonOf(send('/again', FORM, 'a=1+2')), ['1 2', 'a=1+2', 5, '1 2'])
  const multipart = '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n--b--\r\n'
  assert.deepEqual(await jsonOf(send('/again', 'multipart/form-data; boundary=b', multipart)), [
    '1',
    multipart,
    multipart.length,
    '1',
  ])
})

test('a form keeps its order, repeats and odd keys, and params puts the query first', async () => {
  const long = 'k'.repeat(500)
  assert.deepEqual(await jsonOf(send('/form', FORM, `a=1&flag&a=%C3%A9&&__proto__=x&off=100%&${long}=é`)), [
    ['a', '1'],
    ['flag', ''],
    ['a', 'é'],
    ['__proto__', 'x'],
    ['off', '100%'],
    [long, 'é'],
  ])
  assert.deepEqual(await jsonOf(send('/params?a=0', FORM, 'a=1')), [
    ['a', '0'],
    ['a', '1'],
  ])
  assert.deepEqual(await jsonOf(send('/form', 'application/json', '{"a":1}')), [])
  assert.deepEqual(await jsonOf(client.get('/params?q=1')), [['q', '1']])
})

test('a form is read as URLSearchParams reads it', async () => {
  const unit = fc.constantFrom(...'&=+% 4g', '%41', '%2b', '%26', '%C3%A9')
  const property = fc.asyncProperty(fc.string({ unit }), async body =>
    assert.deepEqual(await jsonOf(send('/form', FORM, body)), [...new URLSearchParams(body)]),
  )
  await fc.assert(property, { seed: 1, numRuns: 200 })
})

test('the charset and a byte order mark are honoured', async () => {
  assert.equal(await jsonOf(send('/text', 'text/plain; charset="windows-1252"', Buffer.from([0x80, 0xe9]))), '€é')
  assert.deepEqual(await jsonOf(send('/form', `${FORM};charset=Shift_JIS`, 'a=%82%A0')), [['a', 'あ']])
  for (const encoding of ['utf8', 'utf16le']) {
    assert.deepEqual(await jsonOf(send('/json', 'application/json', Buffer.from('\ufeff{"a":"é"}', encoding))), {
      a: 'é',
    })
  }
})

test('a compressed body is read, within the size limit', async () => {
  const post = (path, coding, body, status, type = FORM) =>
    client.post(path, { body, headers: { 'content-encoding': coding, 'content-type': type }, status })
  for (const [coding, compress] of Object.entries({ gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync }))
    assert.deepEqual(await jsonOf(post('/json', coding, compress('[1]'), 200)), [1])
  const sent = gzipSync('a=1')
  assert.deepEqual(await jsonOf(post('/again', 'gzip', sent, 200)), ['1', 'a=1', sent.length, '1'])
  const parts = gzipSync('--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n--b--\r\n')
  assert.deepEqual(await jsonOf(post('/form', 'gzip', parts, 200, 'multipart/form-data; boundary=b')), [['a', '1']])
  assert.match(await textOf(post('/text', 'gzip', gzipSync(Buffer.alloc(11 * 2 ** 20)), 413)), /max_body_size/)
  assert.match(await textOf(post('/text', 'gzip', sent.subarray(0, -6), 400)), /not valid gzip/)
})

test('a body that cannot be read is refused with the cause', async () => {
  assert.match(await textOf(send('/json', 'application/json', '{"a":', 400)), /not valid JSON/)
  assert.match(await textOf(send('/json', 'application/json', '', 400)), /no body/)
  assert.match(await textOf(send('/text', 'text/plain', Buffer.from([0xe9]), 400)), /not valid utf-8/)
  assert.match(await textOf(send('/text', 'text/plain; charset=runes', 'a', 415)), /"runes" is not supported/)
  assert.match(
    await textOf(client.post('/json', { body: 'x', headers: { 'content-encoding': 'compress' }, status: 415 })),
    /"compress"/,
  )
})

test('a body that a filter has parsed is still there', async t => {
  const port = await listening(
    t,
    express().use(express.json(), express.urlencoded({ extended: true }), await appWith(echo)),
  )
  const post = (path, type, body) =>
    jsonOf(fetch(`http://127.0.0.1:${port}${path}`, { method: 'POST', headers: { 'content-type': type }, body }))
  assert.deepEqual(await post('/json', 'application/json', '{"a":[1]}'), { a: [1] })
  assert.deepEqual(await post('/form', FORM, 'a=1&a=2&b[c]=é'), [
    ['a', '1'],
    ['a', '2'],
    ['b[c]', 'é'],
  ])
})
