// `p request` and the real curl, given the same flags, send the same request.
import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { promisify } from 'node:util'
import { serve } from '../serve/support.js'
import { p, project } from '../support/p.js'

const cwd = project({
  'lines.txt': 'a=1\r\nb=é &\n',
  'cover.png': Uint8Array.of(0x89, 0, 13, 10, 255),
  'app.js': `import { createServer } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { brotliCompressSync } from 'node:zlib'
const SETS = ['sid=YWJjZA==; HttpOnly', 'gone=1', 'deep=1; Path=/deep', 'old=1; Max-Age=0', 'other=1; Domain=example.com', 'kept=1; Max-Age=9999; Path=/']
createServer(async (req, res) => {
  const body = (await buffer(req)).toString('latin1')
  if (req.url === '/set') return res.writeHead(302, { 'set-cookie': SETS, location: '/clear' }).end()
  if (req.url === '/clear') return res.writeHead(302, { 'set-cookie': 'gone=; Max-Age=0', location: '/' }).end()
  if (req.url === '/utf8') return res.writeHead(307, { location: Buffer.from('/é?é').toString('latin1') }).end()
  if (req.url === '/br') return res.setHeader('content-encoding', 'br').end(brotliCompressSync('small'))
  const { authorization, cookie, referer, 'content-type': type, 'transfer-encoding': framing } = req.headers
  const seen = JSON.stringify({ method: req.method, url: decodeURI(req.url), type, framing, authorization, referer, body, cookies: cookie?.split('; ').sort() })
  res.end(seen.replaceAll(/boundary=([\\w-]+)/.exec(type)?.[1] ?? '\\0', 'B'))
}).listen(0)`,
})

const CALLS = [
  ['--data', 'a=1', '--data', '@lines.txt', '/'],
  ['--data-raw', '@lines.txt', '--data-binary', '@lines.txt', '--data', 'z=1', '/'],
  ['--data-binary', '@cover.png', '--request', 'PUT', '/'],
  ...['q=a b&é+*~', '=a=b', 'plain text', 'q@lines.txt', '@lines.txt'].map(field => ['--data-urlencode', field, '/']),
  ['-G', '--data', 'a=1', '--data', 'b=2', '/?x'],
  ['-F', 'title=Emma', '--form-string', 'at=@x;type=y', '-F', 'cover=@cover.png', '/'],
  ['-F', 'a=@lines.txt;type=text/csv;filename=b"c.csv', '-F', 'b=<lines.txt', '-F', 'c={};type=application/json', '/'],
  ['-H', 'Content-Type: multipart/form-data', '-F', 'a=1', '/'],
  ['-u', 'ann:p:w', '-e', 'http://localhost/from', '-b', 'a=1; b=2', '/'],
  ['-H', 'Transfer-Encoding:chunked', '--data', 'a=1', '/'],
  ['-sSL', '/set'],
  ['-L', '--data', 'a=1', '/utf8'],
  ['--compressed', '/br'],
]

describe('p request and curl', () => {
  test('agree', { concurrency: 2 }, async t => {
    const { url } = await serve(t, ['app.js', '--host', '127.0.0.1'], { cwd })
    const whole = args => args.with(-1, url + args.at(-1))
    // An empty file switches curl's cookies on.
    const curl = async (...args) =>
      (await promisify(execFile)('curl', ['-q', '--noproxy', '*', '-b', '', ...whole(args)], { cwd })).stdout
    const ours = async (...args) => (await p(['request', 'app.js', ...whole(args)], { cwd })).stdout
    await Promise.all(
      CALLS.map(args => t.test(args.join(' '), async () => assert.equal(await ours(...args), await curl(...args)))),
    )

    await t.test('each reads the cookie file that the other wrote', async () => {
      await Promise.all([curl('-L', '-c', 'theirs', '/set'), ours('-L', '-c', 'ours', '/set')])
      const cookiesIn = file =>
        readFileSync(join(cwd, file), 'utf8')
          .replace(/\d{10}/, 'T')
          .match(/.*\t.*/g)
          .sort()
      assert.deepEqual(cookiesIn('ours'), cookiesIn('theirs'))
      const sent = await ours('-b', 'theirs', '/deep/x')
      assert.deepEqual(JSON.parse(sent).cookies, ['deep=1', 'kept=1', 'sid=YWJjZA=='])
      assert.equal(await curl('-b', 'ours', '/deep/x'), sent)
    })

    await t.test('-I prints the same head', async () => {
      const lines = text => text.split(/\r?\n/).filter(line => !line.startsWith('Date'))
      assert.deepEqual(lines(await ours('-I', '/set')), lines(await curl('-I', '/set')))
    })
  })
})
