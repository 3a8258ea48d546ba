import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { after, describe, test } from 'node:test'
import { expressApp } from '../support/apps.js'
import { p, pJson, project } from '../support/p.js'

const cwd = project({
  'jar.txt':
    '\ufeff# Netscape HTTP Cookie File\r\n\r\n#HttpOnly_localhost\tFALSE\t/\tFALSE\t0\tsid\ta=b\r\nlocalhost\tFALSE\t/\tFALSE\t1\told\t1\r\n',
  'notes.txt': '# cookies\nsid is 1\n',
  'app.js': expressApp(`import http from 'node:http'
import { once } from 'node:events'
app.get('/calls', async function calling(req, res) {
  const base = process.env.OTHER
  for (let id = 0; id < 6; id++) await fetch(base + '/books/' + id)
  await new Promise(done => http.get(base + '/one?api_key=made-up', done))
  await once(http.get(base + '/dropped', { agent: false }), 'error')
  res.send(Buffer.of(255))
})
app.get('/sqlite', (req, res) => {
  const db = new (process.getBuiltinModule('node:sqlite').DatabaseSync)(':memory:')
  res.json(db.prepare('select ? as word').get('hidden'))
})
app.get('/late', (req, res) => void res.setTimeout(20, () => res.status(503).send('late')))
app.get('/port', (req, res) => res.redirect('http://localhost:9/'))
app.get('/cookies', (req, res) => res.send(req.headers.cookie))`),
})
const other = createServer((req, res) => (req.url === '/dropped' ? req.socket.destroy() : res.end()))
await once(other.listen(0, '127.0.0.1'), 'listening')
after(() => other.close())
const env = { OTHER: `http://127.0.0.1:${other.address().port}` }
const request = (...args) => p(['request', 'app.js', ...args], { cwd, env })

describe('p request', { concurrency: 2 }, () => {
  test('--trace puts calls under their step, folds a loop, and gives a total', async () => {
    const { stderr } = await request('--trace', '/calls')
    const rows = stderr
      .replace(/http:\/\/[\d.:]+/g, '')
      .replace(/ *[\d.]+ ms/g, ' T')
      .split('\n')
      .slice(2)
    assert.deepEqual(
      rows.map(row => row.trim().replace(/ +/g, ' ')),
      [
        'T handler calling app.js:5 answered',
        'T http GET /books/? app.js:7 6 times',
        'T http GET /one?api_key=******** app.js:8',
        'T http GET /dropped app.js:9 failed: Error: socket hang up',
        'Total: T, of which T in 8 calls (8 HTTP).',
        '',
      ],
    )
  })

  test('--json gives the response and its trace, and -o alone never does', async () => {
    const { status, body, encoding, steps, calls, repeated } = await pJson(['request', 'app.js', '--trace', '/calls'], {
      cwd,
      env,
    })
    assert.deepEqual([status, body, encoding, calls.length], [200, '/w==', 'base64', 8])
    assert.deepEqual([steps[calls[0].step].name, repeated[0].count, repeated[0].source], ['calling', 6, 'app.js:7'])
    await request('-b', 'a=1', '-o', 'saved.json', '/cookies')
    assert.equal(readFileSync(`${cwd}/saved.json`, 'utf8'), 'a=1')
  })

  test(
    'node:sqlite is traced, with its values only on request',
    { skip: !process.getBuiltinModule('node:sqlite') },
    async () => {
      const callOf = async (...flags) =>
        (await pJson(['request', 'app.js', '--trace', ...flags, '/sqlite'], { cwd })).calls[0]
      const { text, source } = await callOf()
      assert.deepEqual([text, source], ['select ? as word', 'app.js:14'])
      assert.match((await callOf('--verbose')).text, /hidden/)
    },
  )

  test("a call that looks like curl's gets a hint", async () => {
    for (const [args, hint] of [
      [['--json', '{"a":1}'], /looks like a body[^]*--data/],
      [['-m', '5'], /--max-time 5/],
      [['-F', 'a=1', '--data', 'b=2'], /one body/],
      [['-b', 'notes.txt'], /notes\.txt:2: This line is not a cookie/],
    ]) {
      const { status, stderr } = await request(...args, '/')
      assert.equal(status, 2)
      assert.match(stderr, hint)
    }
  })

  test('reads a cookie file as Windows saves it', async () => {
    assert.equal((await request('-b', 'jar.txt', '/cookies')).stdout, 'sid=a=b')
  })

  test("waits for a socket's timer, and takes another port for another server", async () => {
    assert.equal((await request('/late')).stdout, 'late')
    assert.match((await request('-L', '/port')).stderr, /leads out of the app/)
  })
})
