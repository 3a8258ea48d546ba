import assert from 'node:assert/strict'
import { exec } from 'node:child_process'
import { describe, test } from 'node:test'
import { promisify } from 'node:util'
import { ourApp } from '../support/apps.js'
import { bin, childEnv, p, project, write } from '../support/p.js'
import { get, serve, until } from './support.js'

const app = (word = 'first') => `import express from 'express'
import { gzipSync } from 'node:zlib'
const app = express()
const waiting = []
app.use(express.json(), express.urlencoded())
app.get('/word', (req, res) => res.send('${word}'))
app.get('/meet/:name', async function meet(req, res) {
  await new Promise(done => waiting.push(done) === 2 && waiting.splice(0).forEach(each => each()))
  for (let n = 0; n < 5; n++) await fetch(\`http://\${req.host}/word?for=\${req.params.name}\`).then(r => r.text())
  console.log('met', req.params.name)
  res.send('met')
})
app.post('/login', (req, res) => {
  console.log('trying', Object.values(req.body ??= {}).join(' '), req.headers.authorization)
  res.cookie('sid', 'made-up-cookie').set('content-encoding', 'gzip').type('json')
  res.send(gzipSync(JSON.stringify({ name: req.body.name, session: { accessToken: 'made-up-token' } })))
})
app.put('/echo', (req, res) => res.json([req.body, req.query, req.get('x-note')]))
app.get('/fails', function failing() {
  throw new RangeError('too far')
})
app.listen(0)`

async function withToolbar(t, args, options) {
  const server = await serve(t, [...args, '--port', '0'], options)
  const [, page, query] = await server.waitFor(/Toolbar on (\S+\/_p\/(\?token=\w{32}))\n/)
  const json = async path => JSON.parse((await get(`${server.url}/_p/${path}${query}`)).text)
  const list = async () => (await json('requests')).requests
  async function detail(url) {
    const { id } = await until(async () =>
      (await list()).findLast(each => each.url.startsWith(url) && each.state === 'done'),
    )
    return json(`requests/${id}`)
  }
  return { ...server, page, query, json, list, detail }
}

describe('p serve --toolbar', { concurrency: 2 }, () => {
  test('records requests', async t => {
    const cwd = project({ 'app.js': app() })
    const { url, page, query, json, list, detail } = await withToolbar(t, ['app.js', '--toolbar'], { cwd })

    await t.test('requests that overlap keep their own calls and log lines', async () => {
      const first = get(`${url}/meet/ann`)
      await until(async () => (await list()).some(each => each.url === '/meet/ann' && each.state === 'running'))
      await Promise.all([first, get(`${url}/meet/bob`)])
      for (const name of ['ann', 'bob']) {
        const { steps, callRows, repeated, log } = await detail(`/meet/${name}`)
        assert.deepEqual(
          callRows.map(({ text, source, step }) => [text, source, steps[step].name]),
          Array.from({ length: 5 }, () => [`GET ${url}/word?for=${name}`, 'app.js:9', 'meet']),
        )
        assert.deepEqual([repeated.length, repeated[0].count, log], [1, 5, `met ${name}\n`])
      }
    })

    await t.test('a secret is masked wherever it turns up', async () => {
      const parts = '--b\r\nContent-Disposition: form-data; name="password"\r\n\r\nmade-up-4\r\n--b--\r\n'
      for (const [type, body] of [
        ['application/json', '{"name":"ann","password":"made-up-1","secrets":{"a":["made-up-2"]}}'],
        ['application/json', `{"name":"ann","note":"${'x'.repeat(32_724)}","password":"made-up-across-the-cut"}`],
        ['application/x-www-form-urlencoded', 'name=ann&user%5Bpassword%5D=made-up-3'],
        ['multipart/form-data; boundary=b', parts],
      ]) {
        const headers = { 'content-type': type, authorization: 'Bearer made-up-5', cookie: 'a=made-up-6; b=made-up-7' }
        await get(`${url}/login?api_key=made-up-8`, { method: 'POST', headers, body })
        const shown = await detail('/login')
        if (body.length > 1000) shown.log = ''
        assert.doesNotMatch(JSON.stringify(shown), /made-/)
        assert.match(shown.request.body.text, /password\W*(?:%5D=)?\*{8}/)
        assert.match(shown.response.body.text, /"session":\{"accessToken":"\*{8}"/)
      }
    })

    await t.test('an error comes with its source lines', async () => {
      await get(`${url}/fails`)
      const { status, error } = await detail('/fails')
      assert.deepEqual([status, error.text, error.source], [500, 'RangeError: too far', 'app.js:20'])
      assert.match(error.excerpt, /> 20 \| +throw new RangeError/)
    })

    await t.test('its command sends the same request, whatever that holds', async () => {
      const note = "it's $(exit 1) `x` \\"
      const headers = { 'content-type': 'application/json', 'x-note': note }
      const sent = await get(`${url}/echo?a=$HOME&b='`, { method: 'PUT', headers, body: JSON.stringify({ note }) })
      const command = (await detail('/echo')).command.replace(/^p /, `"${process.execPath}" "${bin}" `)
      assert.equal((await promisify(exec)(command, { cwd, env: childEnv() })).stdout, sent.text)
    })

    await t.test('it answers only loopback, under a loopback name, with the token', async () => {
      assert.equal((await get(page)).status, 200)
      assert.equal((await json('routes')).routes.length, 5)
      for (const path of ['', 'requests', 'routes']) {
        for (const [asked, headers] of [
          ['', {}],
          [`?token=${'0'.repeat(32)}`, {}],
          [query, { host: 'localhost.example.com' }],
          [query, { 'x-forwarded-for': '203.0.113.9' }],
        ])
          assert.equal((await get(`${url}/_p/${path}${asked}`, { headers })).status, 403)
      }
      assert.equal((await get(`${url}/_pages`)).status, 404)
    })

    await t.test('the history is bounded', async () => {
      for (let n = 0; n < 120; n++) await get(`${url}/word?n=${n}`)
      await detail('/word?n=119')
      const urls = (await list()).map(each => each.url)
      assert.deepEqual([urls.length, urls[0]], [100, '/word?n=20'])
    })

    await t.test('the responses are those of a server without it', async () => {
      const plain = await serve(t, ['app.js', '--port', '0'], { cwd })
      for (const path of ['/word', '/nowhere', '/fails']) {
        const [ours, theirs] = await Promise.all([get(url + path), get(plain.url + path)])
        assert.deepEqual(ours, { ...theirs, headers: { ...theirs.headers, date: ours.headers.date } })
      }
      assert.equal((await get(`${plain.url}/_p/`)).status, 404)
    })
  })

  test('the history and the token outlast a reload, and a broken one', async t => {
    const cwd = project({ 'app.js': app() })
    const { url, detail, waitFor, output } = await withToolbar(t, ['app.js', '--toolbar', '--reload'], { cwd })
    await get(`${url}/word?before`)
    write(cwd, { 'app.js': 'broken(' })
    await waitFor(/Waiting for a change/)
    write(cwd, { 'app.js': app('second') })
    await waitFor(/reloaded in/)
    await get(`${url}/word?after`)
    const bodies = [await detail('/word?before'), await detail('/word?after')].map(({ response }) => response.body.text)
    assert.deepEqual(bodies, ['first', 'second'])
    assert.equal(output().match(/Toolbar on/g).length, 1)
  })

  test("Pyramid's include switches it on, but not in production or with workers", async t => {
    const cwd = project({
      'development.ini': '[app:main]\nuse = ./app.js\npyramid.includes =\n    pyramid_debugtoolbar\n',
      'app.js': ourApp("config.addRoute('home', '/').addView(function home() { return 'hi' }, { renderer: 'string' })"),
    })
    const { url, detail } = await withToolbar(t, ['development.ini'], { cwd })
    await get(url)
    const { steps, response } = await detail('/')
    assert.deepEqual([steps.at(-1).name, response.body.text], ['home', 'hi'])
    for (const [args, env, why] of [
      [[], { NODE_ENV: 'production' }, 'NODE_ENV is production'],
      [['--workers', '1'], {}, 'there are workers'],
    ]) {
      const server = await serve(t, ['development.ini', '--port', '0', ...args], { cwd, env })
      await server.waitFor(new RegExp(`pyramid_debugtoolbar is ignored, since ${why}`))
      assert.equal((await get(`${server.url}/_p/`)).status, 404)
    }
    assert.equal((await p(['serve', 'development.ini', '--toolbar', '--workers', '2'], { cwd })).status, 2)
  })
})
