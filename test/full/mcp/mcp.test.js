// `p mcp` under the official client, from the packed and installed package.
import assert from 'node:assert/strict'
import { readdirSync } from 'node:fs'
import { after, before, describe, test } from 'node:test'
import { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import { childEnv, pJson, write } from '../../support/p.js'
import { driverProject } from '../support/driver-project.js'
import { installedBin } from '../support/installed.js'
import { startPostgres } from '../support/servers.js'

const app = (more = '') => `const express = require('express')
const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL })
const app = express()
const settings = JSON.parse(require('fs').readFileSync('settings.json'))
const requireLogin = (req, res, next) => (req.get('cookie') === 'sid=1' ? next() : res.sendStatus(401))
require('fs').writeSync(1, 'not JSON\\n')
app.post('/login', (req, res) => res.cookie('sid', '1').send('in'))
app.get('/me', requireLogin, (req, res) => res.send(settings.name + ' ' + process.env.COLOUR))
app.get('/notes', async (req, res) => res.json((await pool.query('SELECT text FROM notes')).rows))
app.get('/spin', () => { for (;;); })
app.get('/crash', () => process.reallyExit(7))
for (const name of require('fs').readdirSync('pages')) app.get('/' + name, (req, res) => res.end())
${more}
app.listen(3000)
`

const bin = await installedBin()

async function connect(cwd, ...flags) {
  const client = new Client({ name: 'test', version: '1' })
  const faults = []
  client.onerror = error => faults.push(error)
  const args = [bin, 'mcp', ...flags]
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args, cwd, env: childEnv(), stderr: 'ignore' }),
  )
  async function call(name, args = {}) {
    const { content, isError = false } = await client.callTool({ name, arguments: args })
    assert.deepEqual(faults, [])
    return { value: JSON.parse(content[0].text), notices: content[1]?.text ?? '', isError }
  }
  return { client, call }
}

describe('p mcp', () => {
  let cwd, database, client, call
  const patterns = async () => (await call('routes')).value.map(({ pattern }) => pattern)
  before(async () => {
    database = await startPostgres()
    database.run("CREATE TABLE notes (text text); INSERT INTO notes VALUES ('real')")
    const files = {
      'settings.json': { name: 'Ann' },
      'pages/about': '',
      '.env': `COLOUR=red\nDATABASE_URL=${database.url}\n`,
    }
    cwd = driverProject({ 'app.js': app(), ...files })
    ;({ client, call } = await connect(cwd))
  })
  after(() => Promise.all([client.close(), database.stop()]))

  test('has its tools, of which only request acts', async () => {
    const { tools } = await client.listTools()
    assert.deepEqual(
      tools.map(({ name }) => name),
      ['routes', 'tweens', 'views', 'request', 'check', 'access', 'describe', 'config'],
    )
    assert.deepEqual(
      tools.filter(({ annotations }) => !annotations.readOnlyHint).map(({ name }) => name),
      ['request'],
    )
  })

  test('answers as --json does', async () => {
    for (const [name, args = {}, words = []] of [
      ['routes'],
      ['tweens'],
      ['views', { url: '/me' }, ['/me']],
      ['check'],
      ['access'],
      ['describe'],
      ['config'],
    ])
      assert.deepEqual((await call(name, args)).value, await pJson([name, ...words], { cwd }), name)
  })

  test('filters, says what it has cut, and takes no argument that names a file', async () => {
    const { value, notices } = await call('routes', { method: 'GET', limit: 2 })
    assert.deepEqual(
      value.map(({ pattern }) => pattern),
      ['/me', '/notes'],
    )
    assert.match(notices, /Only the first 2 of 5 rows/)
    const before = readdirSync(cwd)
    assert.equal((await call('routes', { output: 'x.json' })).value.error.code, 'wrong-call')
    assert.deepEqual(readdirSync(cwd), before)
  })

  test('request is offline and says so, traces, and keeps cookies', async () => {
    const notes = await call('request', { url: '/notes', trace: true })
    assert.deepEqual([notes.value.body, notes.value.calls.map(({ text }) => text)], ['[]', ['SELECT text FROM notes']])
    assert.match(notes.notices, /^Offline: the databases are empty/)
    await call('request', { url: '/login', method: 'POST' })
    assert.equal((await call('request', { url: '/me' })).value.body, 'Ann red')
  })

  test('is never stale: after a save of code, of settings, of .env, or of a new file', async () => {
    for (let round = 0; round < 3; round++) {
      write(cwd, { 'app.js': app(`app.get('/round${round}', () => {})`) })
      assert.equal((await patterns()).at(-1), `/round${round}`)
    }
    write(cwd, { 'pages/new': '' })
    assert.ok((await patterns()).includes('/new'))
    const me = async () => (await call('request', { url: '/me' })).value.body
    write(cwd, { 'settings.json': { name: 'Bob' } })
    assert.equal(await me(), 'Bob red')
    write(cwd, { '.env': `COLOUR=tan\nDATABASE_URL=${database.url}\n` })
    assert.equal(await me(), 'Bob tan')
  })

  test('a broken save gives its line, and the next good one recovers', async () => {
    write(cwd, { 'app.js': app('app.get(') })
    const { value, isError } = await call('routes')
    assert.deepEqual(
      [isError, value.error.code, /^app\.js:\d+$/.test(value.error.source)],
      [true, 'syntax-error', true],
    )
    write(cwd, { 'app.js': app() })
    assert.ok((await patterns()).includes('/me'))
  })

  test('outlives a crash and an endless loop', async () => {
    assert.match((await call('request', { url: '/crash' })).value.error.message, /ended \(status 7\)/)
    assert.match((await call('request', { url: '/spin' })).value.error.message, /stuck in a loop/)
    assert.equal((await call('request', { url: '/notes' })).value.status, 200)
  })

  test('with --online, request uses the real database', async t => {
    const online = await connect(cwd, '--online')
    t.after(() => online.client.close())
    const { value, notices } = await online.call('request', { url: '/notes' })
    assert.deepEqual([value.body, notices.startsWith('Online')], ['[{"text":"real"}]', true])
  })
})
