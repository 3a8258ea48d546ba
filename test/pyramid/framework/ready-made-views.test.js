import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import express from 'express'
import { FileResponse, HttpResponse, listenerView, staticView } from 'pyramidion'
import { appWith, clientFor, jsonOf, listening, page, textOf } from '../../support/client-for.js'
import { project } from '../../support/p.js'

const root = project({
  'public/a.css': 'body {}',
  'public/guide/index.html': 'Guide',
  'public/.env': 'x',
  'b.txt': 'x',
})
const file = join(root, 'public/a.css')

test('staticView serves a folder under a route or a view name', async () => {
  const client = await clientFor(config => {
    config.addRoute('files', '/files/*subpath').addView(staticView(join(root, 'public'), { cacheMaxAge: 5 }))
    config.addView(staticView(join(root, 'public')), { name: 'assets' })
    config.addRoute('root', '/a.css').addView(staticView(join(root, 'public'), { useSubpath: false }))
  })
  for (const path of ['/files/a.css', '/assets/a.css', '/a.css'])
    assert.equal(await textOf(client.get(path)), 'body {}')
  for (const path of ['/files/.env', '/files/..%2fb.txt', '/files/none']) await client.get(path, { status: 404 })
  assert.equal((await client.get('/files/guide', { status: 301 })).headers.get('location'), '/files/guide/')
  const { headers } = await client.get('/files/a.css', { headers: { cookie: 'a=1' } })
  assert.equal(headers.get('cache-control'), 'private, max-age=5')
})

test('FileResponse sends a file, and with the request a range or a 304', async () => {
  const client = await clientFor(config => {
    page(config, '/plain', () => new FileResponse(file))
    page(config, '/file', request => new FileResponse(file, { request, contentType: 'text/x-sheet', cacheMaxAge: 5 }))
    page(config, '/none', () => new FileResponse(root))
  })
  const plain = await client.get('/plain')
  assert.deepEqual([await plain.text(), plain.headers.get('content-type')], ['body {}', 'text/css; charset=utf-8'])
  const part = await client.get('/file', { headers: { range: 'bytes=0-3' }, status: 206 })
  assert.deepEqual(
    [await part.text(), part.headers.get('content-type'), part.headers.get('cache-control')],
    ['body', 'text/x-sheet; charset=utf-8', 'max-age=5'],
  )
  await client.get('/file', { headers: { 'if-none-match': part.headers.get('etag') }, status: 304 })
  await client.get('/file', { headers: { range: 'bytes=99-' }, status: 416 })
  await client.get('/none', { status: 404 })
})

test("listenerView hands a request to a Node listener, and its answer to the app's tweens", async t => {
  const old = express().use(express.json())
  old.post('/echo', (req, res) => res.cookie('a', '1').cookie('b', '2').json([req.url, req.body, req.ip]))
  const app = await appWith(config => {
    config.addRoute('old', '/old/*subpath').addView(listenerView(old, { useSubpath: true }))
    config.addRoute('bare', '/bare').addView(listenerView((req, res) => res.end(req.url)))
    config.addRoute('fails', '/fails').addView(listenerView(async () => Promise.reject(new RangeError('no'))))
    config.addExceptionView((_, error) => new HttpResponse(error.name, { status: 503 }), { context: RangeError })
    config.addNotFoundView(() => new HttpResponse('ours', { status: 404 }))
    config.addTween(
      handler => async request => {
        request.clientAddress = '192.0.2.7'
        return (await handler(request)).setCookie('c', '3')
      },
      { name: 'around', over: 'excview' },
    )
  })
  const origin = `http://127.0.0.1:${await listening(t, app)}`
  for (const get of [app.fetch, (path, init) => fetch(origin + path, init)]) {
    const echo = await get('/old/echo?q=1', {
      method: 'POST',
      body: '[1]',
      headers: { 'content-type': 'application/json' },
    })
    assert.deepEqual(await echo.json(), ['/echo?q=1', [1], '192.0.2.7'])
    assert.equal(echo.headers.getSetCookie().length, 3)
    const texts = await Promise.all(['/bare', '/fails', '/old/none'].map(path => textOf(get(path))))
    assert.deepEqual(texts, ['/bare', 'RangeError', 'ours'])
  }
})

test("a status line and Pyramid's spellings work", async () => {
  const client = await clientFor(config => {
    page(config, '/line', request => ((request.response.status = '404 Not Found'), request.response.status))
    page(config, '/int', request => void (request.response.status_int = 201))
    page(config, '/old', request => void (request.response_status = '202 Accepted'))
    page(config, '/names', request => [request.locale_name, request.route_path('/int'), (request.path_info = 'own')])
  })
  assert.equal(await jsonOf(client.get('/line', { status: 404 })), 404)
  await client.get('/int', { status: 201 })
  await client.get('/old', { status: 202 })
  assert.deepEqual(await jsonOf(client.get('/names')), ['en', '/int', 'own'])
  assert.throws(() => (new HttpResponse().status = 'Not Found'), /"Not Found" is no status/)
})
