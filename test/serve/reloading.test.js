import assert from 'node:assert/strict'
import { once } from 'node:events'
import { renameSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { WebSocket } from 'ws'
import { ourApp } from '../support/apps.js'
import { p, project, write } from '../support/p.js'
import {
  answers,
  entry,
  freePort,
  get,
  isRunning,
  rawConnection,
  serve,
  slowHandler,
  text,
  underLoad,
  until,
} from './support.js'

const reloads = server =>
  server
    .output()
    .match(/\S+ changed.*: reloaded in \d+ ms/g)
    ?.map(line => line.split(' ')[0]) ?? []
const word = value => `export const word: string = '${value}'\n`

test('what is watched', async t => {
  const settings = greeting => `app:\n  use: ./app.ts\n  greeting: ${greeting}\n  shop: \${SHOP}\nserver: { port: 0 }
pserve:\n  watch_files: ['pages/**/*.{html,txt}', '!pages/drafts', 'shop:styles/*.css']\n`
  const cwd = project({
    'dev.yaml': settings('hello'),
    '.env': 'SHOP=north\n',
    'word.ts': word('one'),
    'unused.ts': '',
    'src/styles/a.css': '',
    'pages/en/home.html': '',
    'app.ts': `
      import { word } from './word.ts'
      process.stdin.on('data', line => console.log('typed', String(line).trim()))
      export const main = settings => async (req, res) => {
        if (req.url === '/flags') return res.end(typeof gc + ' ' + Error.stackTraceLimit)
        res.end(req.url === '/lazy' ? (await import('./lazy.ts')).word : [settings.greeting, settings.shop, word].join(' '))
      }`,
    'lazy.ts': word('early'),
  })
  const server = await serve(t, ['dev.yaml', '--reload'], {
    cwd,
    node: ['--expose-gc'],
    env: { NODE_OPTIONS: '--stack-trace-limit=77' },
  })
  const reloaded = async (...files) =>
    assert.deepEqual(await until(() => reloads(server).length >= files.length && reloads(server)), files)
  assert.equal(await text(server.url), 'hello north one')

  await t.test(
    'a typed line goes to the app; it and stray files restart nothing; the deployment file restarts once',
    async () => {
      server.child.stdin.write('rs\n')
      await server.waitFor(/typed rs/)
      const stray = [
        'coverage/lcov.info',
        'tsconfig.tsbuildinfo',
        'app.log',
        '.env.bak',
        'unused.ts',
        'pages/a.css',
        'pages/drafts/a.html',
      ]
      write(cwd, Object.fromEntries(stray.map(name => [name, 'x'])))
      write(cwd, { 'dev.yaml': settings('welcome') })
      await answers(server.url, 'welcome north one')
      await reloaded('dev.yaml')
      assert.doesNotMatch(server.output(), /more/)
    },
  )
  await t.test('.env', async () => {
    write(cwd, { '.env': 'SHOP=south\n' })
    await answers(server.url, 'welcome south one')
    await reloaded('dev.yaml', '.env')
  })
  await t.test('a new file under watch_files', async () => {
    write(cwd, { 'pages/en/about.txt': 'About' })
    await reloaded('dev.yaml', '.env', 'pages/en/about.txt')
    write(cwd, { 'src/styles/a.css': 'a {}' })
    await reloaded('dev.yaml', '.env', 'pages/en/about.txt', 'src/styles/a.css')
  })
  await t.test('a module that was imported late', async () => {
    assert.equal(await text(`${server.url}/lazy`), 'early')
    write(cwd, { 'lazy.ts': word('late') })
    await answers(`${server.url}/lazy`, 'late')
  })
  await t.test('a module that is saved by renaming, and once absent for a moment', async () => {
    for (const value of ['two', 'three', 'four']) {
      write(cwd, { 'word.ts.tmp': word(value) })
      if (value === 'three') {
        rmSync(join(cwd, 'word.ts'))
        await until(async () => (await get(server.url)).status === 500)
      }
      renameSync(join(cwd, 'word.ts.tmp'), join(cwd, 'word.ts'))
      await answers(server.url, `welcome south ${value}`)
    }
  })
  await t.test("Node's flags and NODE_OPTIONS reach each worker", async () => {
    assert.equal(await text(`${server.url}/flags`), 'function 77')
    assert.equal(server.output().match(/Serving on/g).length, 1)
  })
})

test('no request is lost', async t => {
  const cwd = project({ 'server.js': entry('one') })
  const server = await serve(t, ['server.js', '--reload'], { cwd })
  const save = value => {
    write(cwd, { 'server.js': entry(value) })
    return answers(server.url, value)
  }

  await t.test('under load, nor an idle connection; an event stream is ended', async () => {
    const idle = await rawConnection(t, server.port)
    idle.socket.write('GET / HTTP/1.1\r\nHost: a\r\n\r\n')
    await idle.read(/one$/)
    const events = await rawConnection(t, server.port)
    events.socket.write('GET /events HTTP/1.1\r\nHost: a\r\n\r\n')
    await events.read(/hello/)
    const stop = underLoad(server.url)
    await save('two')
    idle.socket.write('GET / HTTP/1.1\r\nHost: a\r\n\r\n')
    assert.match(await idle.read(/two$/), /^HTTP\/1.1 200/)
    assert.match(await events.read(/0\r\n\r\n$/), /0\r\n\r\n$/)
    await save('three')
    const seen = await stop()
    assert.deepEqual(seen.failures, [])
    assert.ok(seen.answers.has('two'))
  })
  await t.test('a slow request and one that has half arrived finish on the old code, and hold up nobody', async () => {
    const half = await rawConnection(t, server.port)
    half.socket.write('GET / HTTP/1.1\r\nHost: a\r\n\r\nGET / HTT')
    await half.read(/three$/)
    const held = text(`${server.url}/held`)
    await server.waitFor(/holding/)
    await save('four')
    write(cwd, { release: '' })
    half.socket.write('P/1.1\r\nHost: a\r\n\r\n')
    assert.equal(await held, 'held three')
    assert.match(await half.read(/three$/), /^HTTP\/1.1 200/)
  })
})

test('a slow shutdown handler and two quick saves leave one worker, with the last edit', async t => {
  const other = await freePort()
  const version = value =>
    entry(
      value,
      `${slowHandler(1000)}
    process.on('SIGTERM', () => console.log('stopping'))
    console.log('started', process.pid)
    setTimeout(() => createServer().listen(${other}, '127.0.0.1'), 50)`,
    )
  const cwd = project({ 'server.js': version('one') })
  const server = await serve(t, ['server.js', '--reload'], { cwd })
  write(cwd, { 'server.js': version('two') })
  await server.waitFor(/stopping/)
  write(cwd, { 'server.js': version('three') })
  await answers(server.url, 'three')
  await server.waitFor(/handled SIGTERM[^]*started/)
  const running = [...server.output().matchAll(/started (\d+)/g)].map(match => match[1]).filter(isRunning)
  assert.deepEqual(running, [await text(`${server.url}/pid`)])
  assert.doesNotMatch(server.output(), /EADDRINUSE|in use/)
})

test('a broken app', async t => {
  const [port, guessed] = [await freePort(), await freePort()]
  const cwd = project({ 'server.ts': "const fine: number = 1\nconst page = '<script>' +* 2\n" })
  const server = await serve(t, ['server.ts', '--reload'], { cwd, env: { PORT: String(guessed) } })
  const url = `http://127.0.0.1:${port}`
  const working = (value, more) => entry(value, more).replace('listen(0)', `listen(${port})`)

  await t.test('shows its source line in the terminal and, escaped, in the browser', async () => {
    await server.waitFor(/server\.ts:2[^]*> 2 \| const page = '<script>'/)
    assert.equal(server.port, guessed)
    const page = await get(server.url, { headers: { accept: 'text/html' } })
    assert.equal(page.status, 500)
    assert.match(page.text, /server\.ts:2[^]*const page = &#39;&#60;script&#62;/)
    assert.doesNotMatch(page.text, /<script/)
  })
  await t.test('recovers though it has never started, on the port that it then names', async () => {
    write(cwd, { 'server.ts': working('one') })
    await server.waitFor(new RegExp(`Serving on ${url}`))
    assert.equal(await text(url), 'one')
  })
  await t.test('recovers when a missing import is created, on the same connection', async () => {
    const { socket, read } = await rawConnection(t, port)
    write(cwd, { 'server.ts': working('two', "import './prices.js'") })
    await server.waitFor(/server\.ts changed: the app did not start/)
    socket.write('GET / HTTP/1.1\r\nHost: a\r\n\r\n')
    assert.match(await read(/prices\.js[^]*0\r\n\r\n/), /^HTTP\/1.1 500/)
    write(cwd, { 'prices.ts': 'export {}' })
    await answers(url, 'two')
    socket.write('GET / HTTP/1.1\r\nHost: a\r\n\r\n')
    assert.match(await read(/two$/), /^HTTP\/1.1 200/)
  })
  await t.test('that crashes says so until SIGHUP or a save', async () => {
    await assert.rejects(get(`${url}/crash`))
    const page = await get(url)
    assert.equal(page.status, 500)
    assert.match(page.text, /The app has stopped[^]*crashed on purpose/)
    server.child.kill('SIGHUP')
    await answers(url, 'two')
  })
})

test('a folder that is removed and built again is watched again', async t => {
  const cwd = project({ 'dist/server.js': entry('one') })
  const server = await serve(t, ['dist/server.js', '--reload'], { cwd })
  rmSync(join(cwd, 'dist'), { recursive: true })
  await server.waitFor(/does not exist/)
  for (const value of ['two', 'three', 'four']) {
    if (value === 'three') rmSync(join(cwd, 'dist'), { recursive: true })
    write(cwd, { 'dist/server.js': entry(value) })
    await answers(server.url, value)
  }
})

test('--reload-interval polls, and --inspect stays on its port', async t => {
  const port = await freePort()
  const cwd = project({ 'server.js': entry('one') })
  const server = await serve(t, ['server.js', '--reload-interval', '0.05', `--inspect=${port}`], { cwd })
  async function inspectedPid() {
    const [target] = JSON.parse(await text(`http://127.0.0.1:${port}/json/list`))
    const ws = new WebSocket(target.webSocketDebuggerUrl).on('error', () => {})
    await once(ws, 'open')
    ws.send(JSON.stringify({ id: 1, method: 'Runtime.evaluate', params: { expression: 'String(process.pid)' } }))
    return JSON.parse((await once(ws, 'message'))[0]).result.result.value
  }
  assert.equal(await inspectedPid(), await text(`${server.url}/pid`))
  write(cwd, { 'server.js': entry('second') })
  await answers(server.url, 'second')
  assert.equal(await inspectedPid(), await text(`${server.url}/pid`))
})

test('a config file that does not exist is not waited for', async () => {
  const { status, stderr } = await p(['serve', 'dev.yml', '--reload'], { cwd: project() })
  assert.match(stderr, /dev\.yml/)
  assert.equal(status, 2)
})

test("a fault in the app's section is shown on the server's port, and no error shows a secret", async t => {
  const port = await freePort()
  const cwd = project({
    'dev.yaml': `app: { use: ./app.js, db: "\${SHOP_DB}" }\nserver: { port: ${port} }`,
    'app.js': 'export function main({ db }) { throw new Error(`cannot reach ${db}`) }',
  })
  const server = await serve(t, ['dev.yaml', '--reload'], { cwd })
  assert.equal(server.port, port)
  assert.match(await text(server.url), /SHOP_DB is not set/)
  write(cwd, { '.env': 'SHOP_DB=postgres://shop:hunter2@db/shop' })
  await server.waitFor(/cannot reach/)
  assert.match(await text(server.url), /cannot reach postgres:\/\/shop:\*+@db/)
  assert.doesNotMatch(server.output(), /hunter2/)
})

test('with --workers, a change replaces them all and loses no request', async t => {
  const cwd = project({ 'server.js': entry('one') })
  const server = await serve(t, ['server.js', '--reload', '--workers', '2'], { cwd })
  async function twoWorkers() {
    const pids = new Set()
    await until(async () => pids.add(await text(`${server.url}/pid`)).size === 2)
    return [...pids]
  }
  const old = await twoWorkers()
  const stop = underLoad(server.url)
  write(cwd, { 'server.js': entry('two') })
  await server.waitFor(/reloaded/)
  const renewed = await twoWorkers()
  assert.deepEqual((await stop()).failures, [])
  await until(() => !old.some(isRunning))

  await get(`${server.url}/crash`).catch(() => {})
  await server.waitFor(/The app has stopped/)
  await until(() => !renewed.some(isRunning))
  write(cwd, { 'server.js': entry('three') })
  await answers(server.url, 'three')
})

test('templates and ZCML files are watched; a template that reloads itself restarts nothing', async t => {
  const settings = more =>
    `app: { use: ./app.js, pyramid.includes: [pyramidion/templates], ${more} }\nserver: { port: 0 }`
  const zcml = page => `<configure><view renderer="${page}" /></configure>`
  const cwd = project({
    'dev.yaml': settings(''),
    'app.js': ourApp("loadZcml(config, 'site.zcml')", "import { loadZcml } from 'pyramidion/zcml'"),
    'site.zcml': zcml('page.jinja2'),
    'page.jinja2': '{% include "part.jinja2" %}',
    'part.jinja2': 'one',
  })
  const server = await serve(t, ['dev.yaml', '--reload'], { cwd })
  await answers(server.url, 'one')
  write(cwd, { 'part.jinja2': 'two' })
  await answers(server.url, 'two')

  write(cwd, { 'site.zcml': zcml('later.txt') })
  await server.waitFor(/There is no template "later.txt"/)
  write(cwd, { 'later.txt': 'three' })
  await answers(server.url, 'three')

  write(cwd, { 'dev.yaml': settings('pyramid.reload_templates: true') })
  await server.waitFor(/dev.yaml changed: reloaded/)
  write(cwd, { 'later.txt': 'four' })
  await answers(server.url, 'four')
  write(cwd, { 'site.zcml': zcml('page.jinja2') })
  await answers(server.url, 'two')
  await until(() => reloads(server).includes('site.zcml'))
  assert.deepEqual(reloads(server).slice(-2), ['dev.yaml', 'site.zcml'])
})
