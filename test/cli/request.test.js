import assert from 'node:assert/strict'
import { createHash, randomBytes } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { expressApp, ourApp } from '../support/apps.js'
import { p, project, start } from '../support/p.js'
import { inTerminal } from '../support/terminal.js'

const cwd = project({
  'body.txt': 'from a file',
  'ours.js': ourApp(
    "config.addRoute('self', '/').addView(request => request.routeUrl('self'), { renderer: 'string' })",
  ),
  'app.js': expressApp(`import { createHash } from 'node:crypto'
import { text } from 'node:stream/consumers'
app.use(function log(req, res, next) { console.log('a log line'); next() })
app.get('/bytes', (req, res) => res.type('png').send(Buffer.from([0, 255, 13, 10])))
app.get('/json', (req, res) => res.type('json').send('{"b":12345678901234567890,"1":[],"s":"\\\\u001b{,"}'))
app.get('/escape', (req, res) => res.type('text').send('\\u001b[2Jtext'))
app.get('/events', (req, res) => { res.write('data: 1\\n\\n'); setInterval(() => {}, 1000); res.on('close', () => console.log('gone')) })
app.get('/never', () => {})
app.get('/cut', (req, res) => res.write('half', () => res.destroy()))
app.get('/crash', () => { setImmediate(() => { throw new Error('stray') }) })
app.get('/fails', function failing() { throw new RangeError('too far') })
app.get('/missing', (req, res) => res.status(404).send('none'))
app.get('/away', (req, res) => res.redirect('https://example.com/'))
app.post('/login', (req, res) => res.cookie('user', 'ann').redirect('/home'))
app.put('/hash', async (req, res) => { const hash = createHash('sha1'); for await (const chunk of req) hash.update(chunk); res.send(hash.digest('hex')) })
app.use(async (req, res) => res.json({ method: req.method, url: req.url, headers: req.headers, ip: req.ip, body: await text(req) }))`),
})
const request = (args, options) => p(['request', ...args.slice(0, -1), 'app.js', args.at(-1)], { cwd, ...options })
const echo = async (args, options) => JSON.parse((await request(args, options)).stdout)

describe('p request', { concurrency: 2 }, () => {
  test('sends the path as typed, encoding only what cannot be sent', async () => {
    assert.equal((await echo(['//foo/../a%2Fb c/é?q=%20 é'])).url, '//foo/../a%2Fb%20c/%C3%A9?q=%20%20%C3%A9')
  })

  test('takes methods, headers and a login in every spelling', async () => {
    const { method, headers, ip } = await echo([
      '-mpurge',
      '--header=A:1',
      '-H',
      'B=x:y',
      '--header',
      'A: 2',
      '-l',
      'ann:pw',
      '/',
    ])
    assert.deepEqual([method, ip], ['PURGE', '127.0.0.1'])
    assert.deepEqual(
      [headers.host, headers.a, headers.b, headers.authorization],
      ['localhost', '1, 2', 'x:y', 'Basic YW5uOnB3'],
    )
  })

  test('says why a method that Node does not know is refused', async () => {
    const { stdout, stderr } = await request(['-i', '-m', 'PSOT', '/'])
    assert.match(stdout, /^HTTP\/1.1 400/)
    assert.match(stderr, /knows no method PSOT.*Did you mean "POST"/)
  })

  test('takes the body from --data, else from stdin for a method that has one', async () => {
    const summary = async (args, input) => {
      const { method, body, headers } = await echo([...args, '/'], { input })
      return [method, body, headers['content-type']]
    }
    assert.deepEqual(await summary(['--data', '{"a":1}'], 'unused'), ['POST', '{"a":1}', 'application/json'])
    assert.deepEqual(await summary(['-X', 'PUT', '--data', '"-1"', '-H', 'content-type:x/y']), ['PUT', '"-1"', 'x/y'])
    assert.deepEqual(await summary(['--data', '@body.txt']), [
      'POST',
      'from a file',
      'application/x-www-form-urlencoded',
    ])
    assert.deepEqual(await summary(['-m', 'PATCH'], 'piped'), ['PATCH', 'piped', undefined])
    assert.deepEqual(await summary([], 'unused'), ['GET', '', undefined])
  })

  test('streams an upload that is too large to hold', async () => {
    const input = randomBytes(20 * 1024 * 1024)
    assert.equal(
      (await request(['-m', 'PUT', '/hash'], { input })).stdout,
      createHash('sha1').update(input).digest('hex'),
    )
  })

  test('-d before a body is an error that names --data', async () => {
    for (const body of ['{"a":1}', 'a=1&b=2']) {
      const { status, stderr } = await request(['-d', body, '/'])
      assert.deepEqual([status, stderr.includes('--data')], [2, true])
    }
  })

  test('prints the body byte for byte, to stdout or a file, with the head if asked', async () => {
    assert.deepEqual([...(await request(['/bytes'])).bytes], [0, 255, 13, 10])
    await request(['-o', 'saved.png', '/bytes'])
    assert.deepEqual([...readFileSync(join(cwd, 'saved.png'))], [0, 255, 13, 10])
    assert.match(
      (await request(['-d', '/missing'])).stdout,
      /^HTTP\/1\.1 404 Not Found\n[^]*Content-Length: 4\n[^]*\n\nnone$/,
    )
  })

  test('any response is exit 0 unless --fail, and no response is exit 1', async () => {
    const outcome = async (...args) => {
      const { status, stderr } = await request(args)
      return [status, stderr.replace('a log line\n', '').split('\n')[0]]
    }
    assert.deepEqual(await outcome('/missing'), [0, ''])
    assert.deepEqual(await outcome('--fail', '/missing'), [1, 'The app answered 404 Not Found.'])
    assert.deepEqual(await outcome('/never'), [1, 'The app has nothing left to do, and has not ended its response.'])
    assert.deepEqual(await outcome('/cut'), [1, 'The app closed the connection before the end of the body.'])
    assert.deepEqual(await outcome('/crash'), [1, 'error: app.js:12: The app crashed: stray'])
  })

  test('-L follows redirects with their cookies, but not out of the app', async () => {
    const { method, url, headers } = await echo(['-L', '--data', 'a=1', '/login'])
    assert.deepEqual([method, url, headers.cookie, headers['content-length']], ['GET', '/home', 'user=ann', undefined])
    assert.match((await request(['-L', '/away'])).stderr, /not followed: it leads out of the app/)
  })

  test('a Host header or a whole URL drives generated URLs', async () => {
    assert.equal(
      (await p(['request', '-H', 'Host:example.com:81', 'ours.js', '/'], { cwd })).stdout,
      'http://example.com:81/',
    )
    assert.equal((await p(['request', 'ours.js', 'https://example.com'], { cwd })).stdout, 'https://example.com/')
  })

  test('an endless stream prints as it comes, until Ctrl-C or --max-time', async () => {
    const { child, waitFor, done } = start(['request', 'app.js', '/events'], { cwd })
    await waitFor(/data: 1/)
    child.kill('SIGINT')
    for (const { status, stdout, stderr } of [await done, await request(['--max-time', '1', '/events'])]) {
      assert.deepEqual([status, stdout, stderr.includes('gone')], [0, 'data: 1\n\n', true])
    }
  })

  test('--trace tells what ran and what threw, and leaves the response alone', async () => {
    const { stdout, stderr } = await request(['--trace', '/fails'], { env: { NODE_ENV: 'production' } })
    assert.match(
      stderr,
      /\d ms +middleware +log +app\.js:5\n +[\d.]+ ms +handler +failing +app\.js:13 +threw RangeError: too far\n/,
    )
    assert.equal(stdout, (await request(['/fails'], { env: { NODE_ENV: 'production' } })).stdout)
  })

  test('on a terminal JSON is indented, text cannot steer, and binary is not dumped', async () => {
    const shown = async path =>
      (await inTerminal(['request', 'app.js', path], { cwd }).done).text.replace('a log line\n', '')
    assert.equal(await shown('/json'), '{\n  "b": 12345678901234567890,\n  "1": [],\n  "s": "\\u001b{,"\n}\n')
    assert.equal(await shown('/escape'), '\\x1b[2Jtext\n')
    assert.match(await shown('/bytes'), /^The body is binary \(image\/png\)/)
  })
})
