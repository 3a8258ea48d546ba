// What version 0.1.0 left on a user's disk. Never make these samples again: a later version must open them as they are.
// The YAML files are those of its `p new --template wiki`, and each `*.config.json` is what its `p config` made of a file.
import assert from 'node:assert/strict'
import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { test } from 'node:test'
import { gunzipSync } from 'node:zlib'
import { bootstrap } from 'pyramidion'
import { pJson, project, write } from '../../support/p.js'
import { inTerminal } from '../../support/terminal.js'
import { copyOf } from '../sites/support.js'

const sample = name => readFileSync(new URL(`samples/${name}`, import.meta.url))
const FILES = ['dev.yaml', 'production.yaml', 'site.ini']
const cwd = copyOf('wiki', {
  ...Object.fromEntries(FILES.map(name => [name, sample(name)])),
  'var/wiki.mdb': gunzipSync(sample('wiki.mdb.gz')),
})

test('a deployment file comes to the same pipeline and settings', async () => {
  const env = { WIKI_SECRET: 'a', WIKI_EDITOR_PASSWORD: 'b', PORT: '' }
  for (const name of FILES) {
    const expected = JSON.parse(sample(name.replace(/\.\w+$/, '.config.json')))
    assert.deepEqual(await pJson(['config', name, 'data=var'], { cwd, env }), expected)
  }
})

test("the wiki's database has every page, and takes the next revision", async t => {
  const env = await bootstrap(join(cwd, 'dev.yaml'))
  t.after(env.closer)
  const pages = await env.withRequest(({ root }) => root.pages())
  assert.deepEqual(
    pages.map(page => [page.__name__, page.revision, page.author, page.saved.getUTCFullYear(), page.text]),
    [
      ['FrontPage', 2, 'editor', 2026, 'See SandBox.'],
      ['LongPage', 1, null, 2026, 'A long line. '.repeat(1000)],
      ['SandBox', 1, 'editor', 2026, '# Grüße\n\n- <one>\n- two 🍵'],
    ],
  )
  assert.equal(await env.withRequest(({ root }) => root.save('SandBox', 'New').revision), 2)
})

test("the shell's history is found under the same name, and gives back every line", async () => {
  const state = project()
  const name = `${basename(cwd)}-${createHash('sha256').update(cwd).digest('hex').slice(0, 12)}`
  write(state, { [`pyramidion/history/${name}`]: sample('history.txt') })
  const shell = inTerminal(['shell', 'dev.yaml'], { cwd, env: { XDG_STATE_HOME: state } })
  await shell.expect(/^> /m)
  const UP = '\u001b[A'
  for (const line of String(sample('history.txt')).trimEnd().split('\n').toReversed()) {
    shell.type(UP)
    await shell.expect(new RegExp(line.replace(/\W/g, '.')))
  }
  shell.type('\r')
  await shell.expect(/first: 42/)
  shell.type('\u0004')
  assert.equal((await shell.done).status, 0)
})
