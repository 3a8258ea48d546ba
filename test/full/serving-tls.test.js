import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { connect } from 'node:http2'
import { join } from 'node:path'
import { text as textOf } from 'node:stream/consumers'
import { test } from 'node:test'
import { answers, entry, freePort, get, isRefused, launch, serve, text, underLoad, until } from '../serve/support.js'
import { p, project, write } from '../support/p.js'

function withCertificate(files) {
  const cwd = project(files)
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem -out cert.pem -days 1'
  execFileSync('openssl', [...request.split(' '), '-subj', '/CN=shop', '-addext', 'subjectAltName=IP:127.0.0.1'], {
    cwd,
    stdio: 'pipe',
  })
  return { cwd, ca: readFileSync(join(cwd, 'cert.pem')) }
}

const section = (key = 'key.pem') => ({ app: { use: './server.js' }, server: { tls: { cert: 'cert.pem', key } } })
const ownServer = (module, make, word) => `
  import { readFileSync } from 'node:fs'
  import { ${make} } from '${module}'
  const credentials = { cert: readFileSync('cert.pem'), key: readFileSync('key.pem') }
  ${make}(credentials, (req, res) => req.resume().on('end', () => res.end('${word}'))).listen(0)`

for (const [whose, uri, source] of [
  ["the section's", 'dev.json', entry],
  ["the entry's own", 'server.js', word => ownServer('node:https', 'createServer', word)],
]) {
  for (const flags of [[], ['--reload'], ['--workers', '2']]) {
    test(`${whose} TLS ${flags.join(' ')}`, async t => {
      const { cwd, ca } = withCertificate({ 'server.js': source('one'), 'dev.json': section() })
      const server = await serve(t, [uri, ...flags], { cwd })
      assert.match(server.url, /^https:/)
      await assert.rejects(get(server.url.replace('https', 'http')))
      assert.equal(await text(server.url, { ca }), 'one')
      if (flags.length > 0) {
        const stop = underLoad(server.url, { ca })
        write(cwd, { 'server.js': source('two') })
        if (flags[0] === '--workers') server.child.kill('SIGHUP')
        await server.waitFor(/reloaded|replaced/)
        await answers(server.url, 'two', { ca })
        assert.deepEqual((await stop()).failures, [])
      }
      if (flags[0] === '--reload') {
        write(cwd, { 'server.js': 'throw new Error("out of stock")' })
        await server.waitFor(/Waiting for a change/)
        assert.match(await text(server.url, { ca }), /out of stock/)
      }
      server.child.kill('SIGTERM')
      assert.equal((await server.done).status, 0)
    })
  }
}

test('an HTTP/2 session is told to go away on a reload', async t => {
  const { cwd, ca } = withCertificate({ 'server.js': ownServer('node:http2', 'createSecureServer', 'one') })
  const server = await serve(t, ['server.js', '--reload'], { cwd })
  const before = connect(server.url, { ca })
  assert.equal(await textOf(before.request()), 'one')
  write(cwd, { 'server.js': ownServer('node:http2', 'createSecureServer', 'two') })
  assert.equal((await once(before, 'goaway'))[0], 0)
  const after = connect(server.url, { ca })
  assert.equal(await textOf(after.request()), 'two')
  after.close()
})

test('a server factory may give an HTTP/2 server, and -q prints nothing', async t => {
  const port = await freePort()
  const cwd = project({
    'app.js': `export const main = () => (req, res) => res.end(req.httpVersion)`,
    'h2.js': `import { createServer } from 'node:http2'\nexport const main = () => app => createServer(app)`,
    'dev.json': { app: { use: './app.js' }, server: { use: './h2.js', port } },
  })
  const server = launch(t, ['dev.json', '-q'], { cwd })
  await until(async () => !(await isRefused(`http://127.0.0.1:${port}`)))
  assert.equal(await textOf(connect(`http://127.0.0.1:${port}`).request()), '2.0')
  server.child.kill('SIGTERM')
  assert.deepEqual([(await server.done).status, server.output()], [0, ''])
})

test('a key that is none is one message', async () => {
  const { cwd } = withCertificate({ 'server.js': entry('one'), 'dev.json': section('cert.pem') })
  const { status, stderr } = await p(['serve', 'dev.json'], { cwd })
  assert.match(stderr, /dev\.json:\d+: The TLS files cannot be used/)
  assert.equal(status, 2)
})
