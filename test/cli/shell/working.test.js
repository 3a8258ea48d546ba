// Working in the shell: reloading, logging calls, and use from other programs.
import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { expressApp } from '../../support/apps.js'
import { p, project, write } from '../../support/p.js'
import { inTerminal } from '../../support/terminal.js'

const word = text => `export const word: string = '${text}'`
const FILES = {
  'word.ts': word('first'),
  'app.js': expressApp(`import { word } from './word.ts'
console.log('a log line')
app.locals.word = word
app.get('/', (req, res) => res.send(word))`),
}

describe('p shell', { concurrency: 2 }, () => {
  test('reload() picks up edits, and piped input goes on where it was', async () => {
    const edit = text => `require('fs').writeFileSync('word.ts', ${JSON.stringify(word(text))})`
    const input = [
      'app.locals.word',
      edit('second'),
      'await reload()',
      'app.locals.word',
      edit('third'),
      'reload()',
      'app.locals.word',
    ]
    const { status, stdout, stderr } = await p(['shell', '-q', 'app.js'], {
      cwd: project(FILES),
      input: input.join('\n'),
    })
    assert.deepEqual([status, stdout], [0, "'first'\n'second'\n'third'\n"])
    assert.doesNotMatch(stderr, /rootFactory/)
  })

  test('on a terminal, an edit that breaks the app does not end the shell', async () => {
    const cwd = project(FILES)
    const terminal = inTerminal(['shell', 'app.js'], { cwd })
    await terminal.expect(/> /)
    write(cwd, { 'word.ts': 'export const word = (' })
    terminal.type('reload()\r')
    await terminal.expect(/word\.ts:1[^]*not loaded[^]*> /)
    write(cwd, { 'word.ts': word('mended') })
    terminal.type('await reload()\r')
    await terminal.expect(/Reloaded\.[^]*> /)
    terminal.type("await (await client.get('/')).text()\r")
    await terminal.expect(/'mended'[^]*> /)
    terminal.type('\u0004')
    assert.equal((await terminal.done).status, 0)
  })

  test('-q leaves the value alone on stdout, and --log-queries tells of each call', async () => {
    const code = "await (await fetch('http://127.0.0.1:' + server.address().port + '/?token=abc')).text()"
    const listen = "const server = app.listen(0, '127.0.0.1'); await require('events').once(server, 'listening');"
    const { stdout, stderr } = await p(['shell', '-q', '--log-queries', 'app.js', '-e', listen + code], {
      cwd: project(FILES),
    })
    assert.equal(stdout, 'first\n')
    assert.match(stderr, /a log line\n +[\d.]+ ms {2}http {2}GET http:\/\/127\.0\.0\.1:\d+\/\?token=\*{8}\n/)
  })

  test('a pasted export becomes a variable, and the same word in a template stays', async () => {
    const code = 'const t = `a\nexport const z`; export const q = 1; t + q'
    assert.equal(
      (await p(['shell', '-q', 'app.js', '-e', code], { cwd: project(FILES) })).stdout,
      'a\nexport const z1\n',
    )
  })

  test('--fail stops piped input at its first error', async () => {
    for (const line of ['nope()', 'void Promise.reject(new Error("no"))']) {
      const { status, stdout } = await p(['shell', '-q', '--fail', 'app.js'], {
        cwd: project(FILES),
        input: `1\n${line}\n2\n`,
      })
      assert.deepEqual([status, stdout], [1, '1\n'])
    }
  })

  test("a Nest app's own errors leave the shell running", async () => {
    const cwd = project({
      'main.js': `import { Module } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
class Shop {}
Module({})(Shop)
await (await NestFactory.create(Shop, { logger: false })).listen(0)`,
    })
    const { status, stdout, stderr } = await p(['shell', 'main.js'], {
      cwd,
      input: "app.get('Nope')\nproviders.REQUEST\n6 * 7\n",
    })
    assert.deepEqual([status, stdout, stderr.match(/Uncaught/g).length], [0, '42\n', 2])
  })
})
