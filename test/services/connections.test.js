// The drivers themselves are in the full suite. Here an app speaks Redis's protocol by hand.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { expressApp } from '../support/apps.js'
import { node, p, pJson, project, start } from '../support/p.js'

const CLIENT = `import { once } from 'node:events'
import { connect } from 'node:net'
async function send(port, ...words) {
  const socket = connect(port, '127.0.0.1')
  socket.write('*' + words.length + '\\r\\n' + words.map(word => '$' + word.length + '\\r\\n' + word + '\\r\\n').join(''))
  return once(socket, 'data').then(([reply]) => (socket.destroy(), String(reply)))
}
const redis = (...words) => send(new URL(process.env.REDIS_URL).port, ...words)
const other = () => send(process.env.OTHER_PORT, 'hello').then(() => 'reached', error => error.code)
`

/** A server that notes the commands it gets, and has the value `about` under every key. */
async function server(t) {
  const heard = []
  const listening = createServer(socket =>
    socket
      .on('error', () => {})
      .on('data', request => {
        heard.push(String(request).split('\r\n')[2])
        socket.write('$5\r\nabout\r\n')
      }),
  ).listen(0, '127.0.0.1')
  await once(listening, 'listening')
  t.after(() => listening.close())
  return { heard, port: listening.address().port }
}

async function closedPort() {
  const listening = createServer().listen(0, '127.0.0.1')
  await once(listening, 'listening')
  const { port } = listening.address()
  await once(listening.close(), 'close')
  return port
}

const app = startUp =>
  project({ 'app.js': CLIENT + expressApp(`${startUp}\napp.get('/', (req, res) => res.send('home'))`) })
const envFor = (redis, other = 0) => ({ REDIS_URL: `redis://127.0.0.1:${redis}`, OTHER_PORT: other })
const patterns = async (flags, options) => (await pJson(['routes', ...flags], options)).map(({ pattern }) => pattern)
const ROUTE = name => `app.get('/' + ${name}, (req, res) => res.end())`

describe('an inspecting command', { concurrency: 2 }, () => {
  test('writes to no database but under --online, and lets other connections out but under --offline', async t => {
    const [redis, other] = [await server(t), await server(t)]
    const options = {
      cwd: app(`await redis('SET', 'a', '1')\n${ROUTE('await other()')}`),
      env: envFor(redis.port, other.port),
    }
    assert.deepEqual(await patterns([], options), ['/reached', '/'])
    assert.deepEqual(await patterns(['--offline'], options), ['/ECONNREFUSED', '/'])
    assert.deepEqual([redis.heard, other.heard], [[], ['hello']])
    await patterns(['--online'], options)
    assert.deepEqual(redis.heard, ['SET'])
  })

  const FROM_DATA = `await redis('DEL', 'page')\nconst [, page] = (await redis('GET', 'page')).split('\\r\\n')\nif (page) ${ROUTE('page')}`

  test('loads again, read-only, an app that reads its data', async t => {
    const redis = await server(t)
    assert.deepEqual(await patterns([], { cwd: app(FROM_DATA), env: envFor(redis.port) }), ['/about', '/'])
    assert.deepEqual(redis.heard, ['GET'])
  })

  test('says what an empty stand-in was asked for, and keeps that app from acting on it elsewhere', async t => {
    const other = await server(t)
    const options = { cwd: app(`${FROM_DATA}\nawait other()`), env: envFor(await closedPort(), other.port) }
    const [finding] = await pJson(['check'], options)
    assert.deepEqual([finding.rule, other.heard], ['assumed', []])
    assert.match(finding.message, /read page from an empty stand-in for Redis at 127\.0\.0\.1:\d+.*--online/)
  })

  test('does not sit through retries under --online', async () => {
    const cwd = app(
      "while (!(await redis('PING').catch(() => {}))) await new Promise(resolve => setTimeout(resolve, 2000))",
    )
    const { status, stderr } = await p(['routes', '--online'], { cwd, env: envFor(await closedPort()) })
    assert.equal(status, 3)
    assert.match(stderr, /waiting for a service: Redis at 127\.0\.0\.1:\d+ refused the connection[^]*--offline/)
  })

  test('runs no program that migrates', async () => {
    const cwd = app("import { execSync } from 'node:child_process'\nexecSync('node migrate.cjs')")
    await node(['-e', "fs.writeFileSync('migrate.cjs', `require('fs').writeFileSync('migrated', '')`)"], { cwd })
    assert.match(
      (await p(['routes'], { cwd })).stderr,
      /Not run, since it would change a real database: node migrate\.cjs/,
    )
    assert.ok(!existsSync(join(cwd, 'migrated')))
  })

  test('keeps what the app prints to itself, and says that there was some on stderr', async () => {
    const cwd = app("console.log('connected')\nconsole.error('deprecated')")
    assert.equal(
      (await p(['tweens', 'app.js'], { cwd })).stderr,
      'The app wrote to stderr while loading: --verbose shows it.\n',
    )
    assert.equal((await p(['tweens', 'app.js', '--verbose'], { cwd })).stderr, 'connected\ndeprecated\n')
  })
})

describe('a refused service is named', { concurrency: 2 }, () => {
  test('while the app is still retrying', async () => {
    const cwd = app("await redis('PING').catch(() => new Promise(resolve => setTimeout(resolve, 60_000)))")
    const running = start(['request', '/'], { cwd, env: envFor(await closedPort()) })
    await running.waitFor(
      /Redis at 127\.0\.0\.1:\d+ refused the connection \(app\.js:\d+\)\. Start it, or use --offline\./,
    )
    running.child.kill('SIGKILL')
    await running.done
  })

  test('when the app swallows the error and never listens', async () => {
    const cwd = project({
      'app.js': `${CLIENT}import express from 'express'\nredis('PING').then(() => express().listen(3000)).catch(() => {})`,
    })
    const { status, stderr } = await p(['request', '/'], { cwd, env: envFor(await closedPort()) })
    assert.equal(status, 3)
    assert.match(stderr, /ended before it called listen\(\), after failing to connect to Redis at [^]*--offline/)
  })
})

test('bootstrap with offline has stand-ins until it is closed', async t => {
  const [redis, other] = [await server(t), await server(t)]
  const cwd = app(
    "app.get('/both', async (req, res) => res.json([await redis('GET', 'a'), await other()]))\nglobalThis.other = other",
  )
  const script = `const env = await (await import('pyramidion')).bootstrap('app.js', { offline: true })
console.log(JSON.stringify(await (await env.fetch('/both')).json()))
await env.closer()
console.log(await other())`
  const { stdout, stderr } = await node(['--input-type=module', '-e', script], {
    cwd,
    env: envFor(redis.port, other.port),
  })
  assert.equal(stdout, '["$-1\\r\\n","ECONNREFUSED"]\nreached\n', stderr)
  assert.deepEqual(redis.heard, [])
})
