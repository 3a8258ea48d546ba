import assert from 'node:assert/strict'
import { once } from 'node:events'
import { request as httpRequest } from 'node:http'
import { text } from 'node:stream/consumers'
import { test } from 'node:test'
import { appWith, clientFor, jsonOf, listening, page, statusOf, textOf } from '../support/client-for.js'

const MIB = 2 ** 20

function sizes(config) {
  page(config, '/bytes', async request => (await request.bytes()).length)
  page(config, '/json', async request => typeof (await request.json()))
  page(config, '/form', async request => (await request.params()).size)
  page(config, '/stream', async request => {
    let size = 0
    for await (const chunk of request.stream()) size += chunk.length
    return size
  })
}

const keys = count => Array.from({ length: count }, (_, index) => [`k${index}`, ''])
const nested = depth => '['.repeat(depth) + ']'.repeat(depth)
const file = size => new File([Buffer.alloc(size)], 'a.bin')

test('the default limits hold to the byte, the key and the level', async () => {
  const client = await clientFor(sizes)
  assert.equal(await jsonOf(client.post('/bytes', { body: Buffer.alloc(10 * MIB) })), 10 * MIB)
  assert.match(
    await textOf(client.post('/bytes', { body: Buffer.alloc(10 * MIB + 1), status: 413 })),
    /10 MiB \(pyramid\.max_body_size\)/,
  )
  assert.equal(await jsonOf(client.post('/form', { form: keys(10_000) })), 10_000)
  assert.match(
    await textOf(client.post('/form', { form: keys(10_001), status: 400 })),
    /10000 keys \(pyramid\.max_form_keys\)/,
  )
  assert.equal(await jsonOf(client.post('/json', { body: nested(100) })), 'object')
  assert.equal(await jsonOf(client.post('/json', { json: `\\"${'['.repeat(200)}` })), 'string')
  assert.match(
    await textOf(client.post('/json', { body: nested(101), status: 400 })),
    /100 levels \(pyramid\.max_depth\)/,
  )
})

test('a setting moves each limit', async () => {
  const settings = { pyramid: { max_body_size: '1 KiB', max_upload_size: 5000, max_form_keys: '3', max_depth: 200 } }
  const client = await clientFor(sizes, { settings })
  const cases = [
    ['/bytes', size => ({ body: 'x'.repeat(size) }), 1024, 413, /1 KiB \(pyramid\.max_body_size\)/],
    ['/form', size => ({ form: { a: 'x'.repeat(size), f: file(1) } }), 1024, 413, /max_body_size/],
    [
      '/form',
      size => ({ form: { a: file(2000), b: file(size) } }),
      3000,
      413,
      /5000 bytes \(pyramid\.max_upload_size\)/,
    ],
    ['/form', count => ({ form: keys(count) }), 3, 400, /form is over the limit of 3 keys/],
    ['/form', count => ({ form: [...keys(count), ['f', file(1)]] }), 2, 400, /form is over the limit of 3 keys/],
    ['/form', count => ({ query: keys(count) }), 3, 400, /query is over the limit of 3 keys/],
    ['/json', depth => ({ body: nested(depth) }), 200, 400, /200 levels/],
  ]
  for (const [path, init, most, status, message] of cases) {
    assert.equal(await statusOf(client.post(path, init(most))), 200, String(init))
    assert.match(await textOf(client.post(path, { ...init(most + 1), status })), message)
  }
  assert.equal(await jsonOf(client.post('/stream', { body: Buffer.alloc(MIB) })), MIB)
})

test('an endless body is refused and let go', async () => {
  let cancel
  const stopped = new Promise(resolve => (cancel = resolve))
  const body = new ReadableStream({ pull: controller => controller.enqueue(Buffer.alloc(MIB)), cancel })
  assert.equal(await statusOf((await clientFor(sizes)).post('/bytes', { body })), 413)
  await stopped
})

test('the refusal comes before the client has finished', async t => {
  const port = await listening(
    t,
    await appWith(sizes, { settings: { 'pyramid.max_body_size': 1000, 'pyramid.max_upload_size': 1000 } }),
  )
  const multipart = { 'content-type': 'multipart/form-data; boundary=b' }
  const part = more => `--b\r\nContent-Disposition: form-data; name="a"${more}\r\n\r\n${'x'.repeat(200_000)}`
  const cases = [
    ['/bytes', { 'content-length': 5000 }, 'x', /max_body_size/],
    ['/bytes', {}, 'x'.repeat(1001), /max_body_size/],
    ['/form', { ...multipart, 'content-length': 2 ** 31 }, '--b', /max_upload_size/],
    ['/form', multipart, part('; filename="a"'), /max_upload_size/],
    ['/form', multipart, part(''), /max_body_size/],
  ]
  for (const [path, headers, start, message] of cases) {
    const request = httpRequest({ host: '127.0.0.1', port, path, method: 'POST', headers })
    request.write(start)
    const [response] = await once(request, 'response')
    assert.equal(response.statusCode, 413)
    assert.match(await text(response), message)
    request.destroy()
  }
})
