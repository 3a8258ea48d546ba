import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { test } from 'node:test'
import { AWKWARD, CONTACTS } from '../describe/support.js'
import { p, project } from '../support/p.js'

async function pdfOf(source, ...settings) {
  const cwd = project({ 'app.ts': source })
  const { status, stderr } = await p(
    ['describe', 'app.ts', '-o', 'api.pdf', ...settings.flatMap(pair => ['-s', pair])],
    { cwd },
  )
  assert.equal(status, 0, stderr)
  const run = (tool, ...args) => execFileSync(tool, args, { cwd, encoding: 'utf8' })
  const words = Array.from(
    run('pdftotext', '-bbox', 'api.pdf', '-').matchAll(/xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)"/g),
    match => match.slice(1).map(Number),
  )
  return {
    stderr,
    words,
    text: run('pdftotext', '-layout', 'api.pdf', '-').replace(/\s+/g, ' '),
    info: (...args) => run('pdfinfo', ...args, 'api.pdf'),
  }
}

test('a PDF has every endpoint, its links and its title, on A4', async () => {
  const { text, info } = await pdfOf(CONTACTS, 'title=Contacts API')
  assert.match(
    text,
    /^ ?Contacts API .*GET \/contact .*The newest come first\..*free 100.*403 Forbidden: The user may not\..*Legend/,
  )
  assert.match(info(), /Title: +Contacts API[^]*\(A4\)/)
  assert.match(info('-dests'), /"delete-contact-id"/)
  assert.match(info('-url'), /https:\/\/example.com\/guide/)
})

test('page size, orientation and margins come down the cascade, and long words keep inside them', async () => {
  const long = CONTACTS.replace('Contact manager.', `${'x'.repeat(400)} ${'word '.repeat(300)}`)
  const page = 'format.html+pdf.default.pdfkit.options={page-size: Letter, orientation: Landscape, margin: 1in}'
  const { words, info } = await pdfOf(long, page, 'pdfkit.options.margin-left=2in')
  assert.match(info(), /Page size: +792 x 612/)
  assert.equal(Math.round(Math.min(...words.map(([left]) => left))), 144)
  assert.deepEqual(
    words.filter(([, top, right, bottom]) => top < 71 || right > 721 || bottom > 541),
    [],
  )
})

test('text that is not Latin is shown, or else is a box that can still be searched for', async () => {
  const { text, stderr, info } = await pdfOf(AWKWARD.replace('日本語', '\u{10fffd}'))
  assert.match(text, /<script>window.ran = 1<\/script>.*Привет, Ελλάδα, \u{10fffd}/u)
  assert.match(stderr, /No font was found for 1 .*pdfkit.fonts/)
  assert.doesNotMatch(info('-url'), /javascript/i)
})

test('a long PDF begins with its contents, each line with the right page', async () => {
  const routes = Array.from({ length: 40 }, (_, n) => `/** Shows part ${n}. */\napp.get('/part${n}', () => {})`)
  const { text } = await pdfOf(`import express from 'express'\nexport const app = express()\n${routes.join('\n')}`)
  const [, page] = /GET \/part9 Shows part 9\. (\d+) /.exec(text)
  assert.match(text, new RegExp(`/part9 GET /part9 Shows part 9\\.[^/]*"/"[^/]* ${page} ?/`))
})
