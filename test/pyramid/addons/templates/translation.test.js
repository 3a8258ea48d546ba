import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { mo, po } from 'gettext-parser'
import { renderToResponse } from 'pyramidion'
import { write } from '../../../support/p.js'
import { site } from './support.js'

const catalogue = (entries, charset = 'UTF-8') =>
  `msgid ""\nmsgstr "Content-Type: text/plain; charset=${charset}\\n"\n\n` +
  Object.entries(entries)
    .map(([id, text]) => `msgid ${JSON.stringify(id)}\nmsgstr ${JSON.stringify(text)}\n`)
    .join('\n')

const GERMAN = `${catalogue({
  Hello: 'Grüß dich',
  'Dear ${who}, you have ${count} <b>new</b> letters.': '${count} <b>neue</b> Briefe für ${who}.',
  'close-label': 'Schließen',
  'Tea & jam': 'Tee & "Mus"',
  Open: 'Öffnen',
  Empty: '',
})}
msgctxt "state"
msgid "Open"
msgstr "Offen"

#, fuzzy
msgid "Unsure"
msgstr "Unsicher"
`

const files = {
  'locale/de/LC_MESSAGES/shop.po': `\ufeff${GERMAN.replaceAll('\n', '\r\n')}`,
  'locale/de/LC_MESSAGES/theme.mo': mo.compile(po.parse(catalogue({ Hello: 'Willkommen' }))),
  'locale/de_AT/LC_MESSAGES/shop.po': catalogue({ Hello: 'Servus' }),
  'locale/fr/LC_MESSAGES/shop.po': Buffer.from(catalogue({ Hello: 'Allô' }, 'ISO-8859-1'), 'latin1'),
  'hello.pt': '<p i18n:domain="shop" i18n:translate="">Hello</p>',
  'layout.pt': '<main i18n:domain="theme"><h1 i18n:translate="">Hello</h1><p metal:define-slot="body"/></main>',
}
const { app, folder, renderSource } = await site(files, {
  settings: { 'pyramid.reload_templates': true },
  configure(config, root) {
    config.addTranslationDirs(join(root, 'locale'))
    config.addView(async () => ({ late: Promise.resolve() }), { renderer: join(root, 'hello.pt') })
  },
})
const inGerman = (source, values) =>
  renderSource(`<tal:block i18n:domain="shop" i18n:target="'de'">${source}</tal:block>`, values)

test('with one app in the process, a template needs no request', async () => {
  assert.equal(await (await renderToResponse(join(folder, 'hello.pt'))).text(), '<p>Hello</p>')
})

test('content, values and attributes are translated, and a value stays text', async () => {
  const cases = [
    ['<p i18n:translate="">\n  Hello\n</p>', '<p>Grüß dich</p>'],
    ['<p i18n:translate="close-label">Close</p><p i18n:translate="none">Kept</p>', '<p>Schließen</p><p>Kept</p>'],
    [
      '<p i18n:translate="">Dear <i i18n:name="who">${who}</i>, you have <b i18n:name="count" tal:replace="3"/> <b>new</b> letters.</p>',
      '<p>3 <b>neue</b> Briefe für <i>&lt;${count}&gt;</i>.</p>',
    ],
    [`<p i18n:translate="" tal:content="'Tea &amp; jam'"/>`, '<p>Tee &amp; &quot;Mus&quot;</p>'],
    [
      `<img alt='Tea &amp; jam' title="x" tal:attributes="id 'Open'" i18n:attributes="alt; title close-label; id">`,
      '<img alt="Tee &amp; &quot;Mus&quot;" title="Schließen" id="Öffnen">',
    ],
    ['<p i18n:context="state" i18n:translate="">Open</p>', '<p>Offen</p>'],
    [
      '<p i18n:translate="">Unsure</p><p i18n:translate="">Empty</p><p i18n:translate=""></p>',
      '<p>Unsure</p><p>Empty</p><p></p>',
    ],
    [
      '<p metal:use-macro="load: layout.pt"><p metal:fill-slot="body" i18n:translate="">Hello</p></p>',
      '<main><h1>Willkommen</h1><p>Grüß dich</p></main>',
    ],
  ]
  for (const [source, expected] of cases) assert.equal(await inGerman(source, { who: '<${count}>' }), expected)
})

test('the locale comes from the query, a cookie or the browser, among those that have a catalogue', async () => {
  const cases = [
    ['/', {}, 'Hello'],
    ['/?_LOCALE_=de_AT', { 'accept-language': 'fr' }, 'Servus'],
    ['/', { cookie: '_LOCALE_=de_CH' }, 'Grüß dich'],
    ['/', { 'accept-language': 'ja, fr;q=0.2, de-at;q=0.5' }, 'Servus'],
    ['/', { 'accept-language': 'fr-CA, de;q=0.9' }, 'Allô'],
    ['/', { 'accept-language': 'en-GB, de;q=0.9' }, 'Hello'],
    ['/?_LOCALE_=../de', { 'accept-language': 'de;q=0' }, 'Hello'],
  ]
  for (const [path, headers, text] of cases)
    assert.equal(await (await app.fetch(path, { headers })).text(), `<p>${text}</p>`)
  assert.equal((await app.fetch('/')).headers.get('vary'), 'Accept-Language')
})

test('an edited catalogue is read again when templates are', async () => {
  write(folder, { 'locale/de_AT/LC_MESSAGES/shop.po': catalogue({ Hello: 'Grüß Gott' }) })
  assert.equal(await (await app.fetch('/?_LOCALE_=de_AT')).text(), '<p>Grüß Gott</p>')
})

test('a broken catalogue or a missing folder stops the start', async () => {
  const settings = root => ({ 'templates.translation_dirs': join(root, 'locale') })
  await assert.rejects(site({}, { settings }), /no folder of translations/)
  const broken = { 'locale/de/LC_MESSAGES/shop.po': 'msgid "a"\nmsgstr "b"\nmsgdi "c"\n' }
  await assert.rejects(site(broken, { settings }), /shop\.po:3: The catalogue cannot be read/)
})
