import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { p, project, write } from '../support/p.js'
import { answers, entry, get, isRunning, serve, text, underLoad, until } from './support.js'

async function workersAt(url) {
  const pids = new Set()
  await until(async () => pids.add(await text(`${url}/pid`)).size === 2)
  return [...pids]
}

test('two workers', async t => {
  const cwd = project({ 'server.js': entry('one') })
  const server = await serve(t, ['server.js', '--workers', '2'], { cwd })
  const first = await workersAt(server.url)

  await t.test('stay when the new code does not start', async () => {
    const stop = underLoad(server.url)
    write(cwd, { 'server.js': `throw new Error('no database')` })
    server.child.kill('SIGHUP')
    await server.waitFor(/server\.js:1: .*no database[^]*Keeping 2 old/)
    assert.deepEqual(await stop(), { answers: new Set(['one']), failures: [] })
    assert.deepEqual(new Set(await workersAt(server.url)), new Set(first))
  })
  await t.test('are replaced on SIGHUP with no failed request', async () => {
    const stop = underLoad(server.url)
    write(cwd, { 'server.js': entry('two') })
    server.child.kill('SIGHUP')
    await server.waitFor(/replaced 2 worker/)
    assert.deepEqual(await stop(), { answers: new Set(['one', 'two']), failures: [] })
    assert.deepEqual(first.filter(isRunning), [])
  })
  await t.test('are replaced when they crash', async () => {
    const before = await workersAt(server.url)
    await assert.rejects(get(`${server.url}/crash`))
    const [, crashed] = await server.waitFor(/Worker (\d+) exited with status 1\. Starting another in 0\.1 s/)
    assert.ok(before.includes(crashed))
    assert.ok(!(await workersAt(server.url)).includes(crashed))
  })
  await t.test('are retried ever more slowly while they cannot start, and clients get a bare 503', async () => {
    write(cwd, { 'server.js': `throw new Error('the password is wrong')` })
    for (const pid of await workersAt(server.url)) process.kill(Number(pid), 'SIGKILL')
    await server.waitFor(/(was ended by SIGKILL[^]*){2}Starting another in 0\.[24] s/)
    const answer = await get(server.url)
    assert.equal(answer.status, 503)
    assert.doesNotMatch(answer.text, /password/)
    write(cwd, { 'server.js': entry('three') })
    await answers(server.url, 'three')
  })
})

test('workers that share a log file lose no line', async t => {
  const cwd = project({
    'app.js': `
      import { getLogger } from 'pyramidion'
      export const main = () => (req, res) => {
        for (let line = 0; line < 500; line++) getLogger('shop').info([process.pid, req.url, line, 'x'.repeat(200)].join(' '))
        res.end()
      }`,
    'production.ini': `[app:main]\nuse = ./app.js\n[server:main]\nport = 0\nworkers = 2
[loggers]\nkeys = root\n[handlers]\nkeys = file\n[formatters]\nkeys =\n[logger_root]\nlevel = INFO\nhandlers = file
[handler_file]\nclass = FileHandler\nargs = ('%(here)s/shop.log', 'a')\n`,
  })
  const server = await serve(t, ['production.ini'], { cwd })
  await Promise.all(Array.from({ length: 10 }, (_, index) => get(`${server.url}/${index}`)))
  server.child.kill('SIGTERM')
  assert.equal((await server.done).status, 0)
  const lines = readFileSync(join(cwd, 'shop.log'), 'utf8').trimEnd().split('\n')
  assert.equal(new Set(lines.filter(line => /^\d+ \/\d \d+ x{200}$/.test(line))).size, 5000)
  assert.equal(new Set(lines.map(line => line.split(' ')[0])).size, 2)
})

test('an app that never starts is reported once', async () => {
  const cwd = project({ 'server.js': `throw new Error('no ' + 'database')` })
  const { status, stderr } = await p(['serve', 'server.js', '--workers', '2'], { cwd })
  assert.equal(stderr.match(/no database/g).length, 1)
  assert.equal(status, 3)
})
