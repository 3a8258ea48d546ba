import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createReadStream } from 'node:fs'
import { connect } from 'node:net'
import { Readable } from 'node:stream'
import { text as readAll } from 'node:stream/consumers'
import { test } from 'node:test'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { HttpResponse } from 'pyramidion'
import { listening, page } from '../../support/client-for.js'
import { appWith, logged, says, serve, signal } from './apps.js'

const GET = 'GET / HTTP/1.1\r\nHost: localhost\r\n\r\n'
const serveView = async (t, view, options) => serve(t, await appWith(config => config.addView(view, options)))

test('a synchronous view is answered before the listener returns', async t => {
  const app = await appWith(config =>
    config.addRoute('a', '/{id}').addView(({ matchdict }) => matchdict, { renderer: 'json', requestMethod: 'GET' }),
  )
  let ended
  const { exchange } = await serve(t, (req, res) => (app(req, res), (ended = res.writableEnded)))
  assert.match(await exchange('GET /7'), /content-length: 10\r\n[^]*\{"id":"7"\}$/)
  assert.equal(ended, true)
  assert.match(await exchange('HEAD /7'), /content-length: 10\r\n[^{]*$/)
})

test('text arrives whole and in order when requests are pipelined, and a filter that wraps end sees it', async t => {
  const app = await appWith(config =>
    page(config, '/', async request => 'é'.repeat(Number(request.query.get('size'))), { renderer: 'string' }),
  )
  const seen = []
  const port = await listening(t, (req, res) => {
    const { end } = res
    if (req.url.endsWith('watched')) res.end = chunk => seen.push(chunk) && end.call(res, chunk)
    app(req, res)
  })
  const queries = ['3000000', '1', '0', '2&watched']
  const socket = connect(port, '127.0.0.1')
  for (const query of queries)
    socket.write(
      `GET /?size=${query} HTTP/1.1\r\nHost: a\r\n${query === queries.at(-1) ? 'Connection: close\r\n' : ''}\r\n`,
    )
  const bodies = (await readAll(socket)).split(/HTTP\/1\.1 200[^]*?\r\n\r\n/).slice(1)
  assert.deepEqual(
    bodies.map(body => body.length),
    [3_000_000, 1, 0, 2],
  )
  assert.deepEqual(seen, ['éé'])
})

test('odd request lines are read or refused, and the server lives', async t => {
  const app = await appWith(config =>
    config
      .addRoute('a', '/{id}')
      .addView(request => [request.matchdict.id, ...request.query, request.hostUrl], { renderer: 'json' }),
  )
  const { exchange } = await serve(t, app)
  for (const line of ['GET /%E0%A4%A', 'GET /a?q=%ff'])
    assert.match(await exchange(line), /^HTTP\/1.1 400[^]*percent-encoding/)
  assert.match(await exchange('GET /a', 'Host: a/b?'), /^HTTP\/1.1 400/)
  assert.match(await exchange('OPTIONS *'), /^HTTP\/1.1 404/)
  assert.match(await exchange('GET http://localhost/a??=1+2'), /\["a",\["\?","1 2"\],"http:\/\/localhost"\]$/)
})

test('a query may have as many keys as the limit, and no more', async () => {
  const app = await appWith(config => config.addView(request => request.query.size, { renderer: 'json' }))
  const withKeys = count => app.fetch(`/?${Array(count).fill('a').join('&')}`).then(response => response.text())
  assert.equal(await withKeys(10_000), '10000')
  assert.match(await withKeys(10_001), /^400[^]*pyramid\.max_form_keys/)
})

test('a mount shapes URLs, and its error hook gets what is unhandled', async t => {
  const app = await appWith(config => {
    config.addView(request => new HttpResponse(request.url).setCookie('app', '1'))
    config.addView(() => Promise.reject(new Error('broken')), { name: 'fail' })
  })
  const { exchange } = await serve(t, (req, res) => {
    req[Symbol.for('pyramidion.mount')] = { scriptName: '/shop', scheme: 'https', host: 'shop.example' }
    req[Symbol.for('pyramidion.onError')] = error => res.end(`hook: ${error.message}`)
    app(req, res.setHeader('set-cookie', 'filter=1'))
  })
  assert.match(await exchange('GET /?a'), /filter=1\r\nset-cookie: app=1[^]*https:\/\/shop\.example\/shop\/\?a$/)
  assert.match(await exchange('GET /fail'), /hook: broken$/)
  assert.match(await exchange('GET /nope'), /^HTTP\/1.1 404/)
})

test('whatever a view throws or gets wrong is a logged 500 that tells the client nothing', async t => {
  const log = logged(t)
  const views = [
    ...[new Error('secret'), 'secret', null, undefined, Symbol('secret'), Object.create(null)].map(
      thrown => () => Promise.reject(thrown),
    ),
    () => new HttpResponse({ secret: 1 }),
    () => new HttpResponse([{ secret: 1 }]),
    () => new HttpResponse('secret', { status: 42 }),
    () => new HttpResponse('secret', 404),
    async () => {
      const file = createReadStream(new URL('secret.missing', import.meta.url))
      const response = new HttpResponse(file)
      await new Promise(resolve => file.on('close', resolve))
      return response
    },
  ]
  const { exchange } = await serveView(t, request => views[request.queryString]())
  for (const index of views.keys())
    assert.match(await exchange(`GET /?${index}`), /^HTTP\/1.1 500[^]*\r\n\r\n500 Internal Server Error\n$/)
  assert.equal(log.length, views.length)
})

test('a stream that fails midway is cut off, not ended', async t => {
  const log = logged(t)
  const finished = signal()
  async function* chunks() {
    yield 'half'
    throw new Error('disk gone')
  }
  const { exchange } = await serveView(
    t,
    request => (request.addFinishedCallback(finished.resolve), new HttpResponse(chunks())),
  )
  assert.match(await exchange('GET /'), /^HTTP\/1.1 200[^]*4\r\nhalf\r\n$/)
  assert.equal((await finished.promise).exception.message, 'disk gone')
  assert.match(log.join(), /broke off[^]*disk gone/)
})

test('a stream that breaks its Content-Length is cut off, and spills nothing into the next response', async t => {
  const log = logged(t)
  const { raw } = await serveView(
    t,
    request => new HttpResponse(['abc', 'defg'], { headers: { 'content-length': request.queryString } }),
  )
  for (const [length, sent] of [
    [5, 'abc'],
    [9, 'abcdefg'],
  ]) {
    let received = ''
    await once(
      raw(GET.replace('/', `/?${length}`)).on('data', text => (received += text)),
      'close',
    )
    assert.equal(received.split('\r\n\r\n')[1], sent)
  }
  assert.match(log.join(), /longer than its Content-Length of 5[^]*shorter than its Content-Length of 9/)
})

test('a stream that never waits lets other work in', async t => {
  function* untilOthersRan() {
    let othersRan = false
    setImmediate(() => (othersRan = true))
    while (!othersRan) yield ''
    yield 'done'
  }
  const { exchange } = await serveView(t, () => new HttpResponse(untilOthersRan()))
  assert.match(await exchange('GET /'), /done/)
})

const endless = {
  'a Node stream': release =>
    new Readable({
      read() {
        this.push(Buffer.alloc(65_536))
      },
      destroy: (_, done) => done(release()),
    }),
  'a silent web stream': release =>
    new ReadableStream({ start: controller => controller.enqueue('x'), cancel: release }),
  async *'a generator'(release) {
    try {
      for (;;) yield await nextTurn('x')
    } finally {
      release()
    }
  },
}

for (const [name, open] of Object.entries(endless)) {
  test(`a client that leaves mid-download releases ${name}, and finished callbacks run`, async t => {
    const [released, finished] = [signal(), signal()]
    const { raw } = await serveView(
      t,
      request => (request.addFinishedCallback(finished.resolve), new HttpResponse(open(released.resolve))),
    )
    const socket = raw(GET)
    await once(socket, 'data')
    socket.destroy()
    await released.promise
    assert.equal((await finished.promise).signal.aborted, true)
  })

  test(`aborting app.fetch releases ${name}, and finished callbacks run`, async t => {
    const log = logged(t)
    const [released, finished, controller] = [signal(), signal(), new AbortController()]
    const app = await appWith(config =>
      config.addView(
        request => (request.addFinishedCallback(finished.resolve), new HttpResponse(open(released.resolve))),
      ),
    )
    const reader = (await app.fetch('/', { signal: controller.signal })).body.getReader()
    await reader.read()
    controller.abort()
    await Promise.all([released.promise, finished.promise, assert.rejects(reader.closed, { name: 'AbortError' })])
    assert.deepEqual(log, [])
  })
}

test('a client that leaves mid-upload or mid-wait ends the request quietly', async t => {
  const log = logged(t)
  let [started, finished] = []
  const { raw } = await serveView(t, async request => {
    request.addResponseCallback(() => (request.called = true))
    request.addFinishedCallback(finished.resolve)
    started.resolve()
    await (request.method === 'POST' ? request.json() : once(request.signal, 'abort'))
    return new HttpResponse('too late')
  })
  for (const text of ['POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\n{"a"', GET]) {
    ;[started, finished] = [signal(), signal()]
    const socket = raw(text)
    await started.promise
    socket.destroy()
    assert.equal((await finished.promise).called, true)
  }
  assert.deepEqual(log, [])
})

test('an event stream sends its head before the first event, and HEAD releases a stream', async t => {
  const released = signal()
  const { raw, exchange } = await serveView(
    t,
    () => new HttpResponse(new ReadableStream({ cancel: released.resolve }), { contentType: 'text/event-stream' }),
  )
  assert.match(await exchange('HEAD /'), /^HTTP\/1.1 200/)
  await released.promise
  assert.match((await once(raw(GET), 'data'))[0], /text\/event-stream; charset=utf-8/)
})

test('a failing finished callback keeps neither the response nor the next callback back', async t => {
  const log = logged(t)
  const last = signal()
  const { exchange } = await serveView(t, request => {
    request.addFinishedCallback(() => Promise.reject(new Error('pool closed')))
    request.addFinishedCallback(last.resolve)
    return says('ok')()
  })
  assert.match(await exchange('GET /'), /ok$/)
  await last.promise
  assert.match(log.join(), /pool closed/)
})
