import assert from 'node:assert/strict'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { Describer } from 'pyramidion/describe'
import { p, write } from '../support/p.js'
import { CONTACTS, open, options } from './support.js'

const app = await open({
  'app.ts': CONTACTS,
  'a.css': 'h1 { color: teal } /* </style> */',
  'b.css': 'h2 { color: plum }',
})
after(() => app.env.closer())
const paths = async settings => (await app.data(settings)).endpoints.map(({ path }) => path).join(' ')
const tree = values => app.text('txt', { include: '/contact/**', ...options(values) })

test('include, then exclude, by glob or regular expression', async () => {
  assert.equal(await paths({ include: '/contact/**', exclude: '**/deactivate' }), '/contact /contact/{id}')
  assert.equal(await paths({ include: '/contact/{id} /admin/stats' }), '/admin/stats /contact/{id}')
  assert.equal(await paths({ include: ':^/CONTACT:i', exclude: '/\\{id\\}$/' }), '/contact /contact/{id}/deactivate')
  assert.equal(await paths({ include: ['/stats/', /^\/$/, ':^/ f i l e s:x'] }), '/ /admin/stats /files/{path...}')
  await assert.rejects(paths({ include: '/(/' }), /include: Invalid regular expression.*\nWrite a glob/)
})

test('options choose which endpoints there are', async () => {
  assert.doesNotMatch(await paths(), /_health/)
  assert.match(await paths(options({ showUnderscore: true })), /_health/)
  assert.doesNotMatch(await paths(options({ showUndoc: false })), /files/)
  assert.equal(await paths({ inspect: '/contact/:id' }), '/contact/{id} /contact/{id}/deactivate')
  assert.equal(await paths(options({ maxdepth: 1 })), '/ /contact')
  assert.equal(await paths({ include: '/admin/*', ...options({ showBranches: true }) }), '/ /admin /admin/stats')
  assert.equal(await paths({ include: '/contact/**', ...options({ restVerbs: 'delete' }) }), '/contact/{id}')
})

test('each show option takes its own fields away', async () => {
  const FIELDS = {
    showInfo: /"summary"|Lists the/,
    showName: /"routeName"|"decoratedName"/,
    showDecorated: /"decorated/,
    showExtra: /"params"|"permission"/,
    showIds: /"id":/,
    showRest: /"GET"/,
    showMethods: /"GET"/,
    showGenerator: /"generator"/,
    showGenVersion: /Pyramidion \d/,
    showLocation: /"url"/,
  }
  const whole = await app.text('json')
  for (const [name, field] of Object.entries(FIELDS)) {
    assert.match(whole, field)
    assert.doesNotMatch(await app.text('json', options({ [name]: 'false' })), field, name)
  }
  const { impl } = (await app.methods(options({ showImpl: true })))['POST /contact']
  assert.match(`${impl.view} ${impl.source}`, /^create .*app\.ts:\d+$/)
  assert.doesNotMatch(whole, /"impl"/)
})

test('the tree follows its options', async () => {
  assert.match(
    await tree({ ascii: true, stubFormat: ':{}', restFormat: '[{}]' }),
    /^ {4}`-- :id\/ +# Access.*\n {8}\|-- \[DELETE\]/m,
  )
  const narrow = (await tree({ width: 50 })).trimEnd().split('\n')
  assert.equal(Math.max(...narrow.map(line => line.length)), 50)
  assert.match(narrow.at(-1), /\.\.\.$/)
  assert.match(await tree({ maxDocColumn: 14 }), /^└── contact\/  # Contact manager/m)
  assert.match(await tree({ width: 10, minDocLength: 10 }), /contact\/ # Contact\.\.\.\n/)
})

test('hide takes out tagged endpoints, paragraphs and parameters, in every format', async () => {
  for (const format of ['md', 'html', 'rst', 'yaml', 'xml', 'wadl', 'openapi']) {
    const text = await app.text(format, { hide: 'internal deprecated' })
    assert.match(text, /Paging may still change/, format)
    assert.doesNotMatch(text, /replica|purged|stats|deactivate/, format)
  }
})

test('entry filters run in turn, and may change, replace or drop an entry', async () => {
  const isPublic = ({ classes }) => !classes.includes('doc-internal')
  const filters = [
    entry => ({ ...entry, doc: entry.doc.toUpperCase() }),
    async entry => (isPublic(entry) ? { ...entry, paragraphs: entry.paragraphs.filter(isPublic) } : null),
    entry => (entry.params.push({ name: 'key' }), entry),
  ]
  const methods = await app.methods({ entries: { filters } })
  const { summary, doc, params } = methods['GET /contact']
  assert.deepEqual([summary, params.at(-1).in], ['LISTS THE CONTACTS.', 'query'])
  assert.match(doc, /PAGING MAY STILL CHANGE\.$/)
  assert.equal(methods['* /admin/stats'], undefined)
  await assert.rejects(
    app.data({ 'entries.filters': () => true }),
    /in entries.filters returned something that is not an entry/,
  )
})

test('parsers replace the built-in one, or run beside it', async () => {
  assert.match((await app.methods({ 'entries.parsers': 'none' }))['GET /contact'].doc, /@param \{integer\}/)
  const early = entry => ({ ...entry, doc: entry.doc.replace('@beta', '@alpha') })
  const { paragraphs, params } = (await app.methods({ 'entries.parsers': [early, 'pyramidion:DEFAULT'] }))[
    'GET /contact'
  ]
  assert.deepEqual([paragraphs[1].classes, params.length], [['doc-alpha'], 3])
})

test('document filters get the whole document and know the formats', async () => {
  const stamp = (document, { options: { formatstack } }) => ({
    application: { ...document.application, title: formatstack.join('+') },
  })
  assert.match(await app.text('html', options({ filters: [stamp] })), /<h1>rst\+html</)
  assert.match(await app.text('xml', options({ filters: [stamp] })), /title="xml"/)
  const openapi = await app.text('openapi', { 'format.openapi.default.filters': api => ({ ...api, security: [] }) })
  assert.deepEqual(JSON.parse(openapi).security, [])
})

test('options cascade from all formats to one, and along the formats that build on each other', async () => {
  const titleOf = async (format, settings) =>
    /<h1>(.*?)<|"title": "(.*?)"/
      .exec(await app.text(format, settings))
      .slice(1)
      .join('')
  const settings = {
    'format.default.title': 'all',
    'format.html.default.title': 'html',
    'format.html+slides.default.title': 'pyramidion:DEFAULT',
    'format.slides.renderer': (_, stage) => stage.render('html'),
  }
  assert.equal(await titleOf('json', settings), 'all')
  assert.equal(await titleOf('html', settings), 'html')
  assert.equal(await titleOf('slides', settings), 'Contents of &quot;/&quot;')
  assert.equal(await titleOf('html', { ...settings, 'format.override.title': 'forced' }), 'forced')
  assert.equal(
    await titleOf('html', { 'format.override.title': 'forced', 'format.html.override.title': 'most' }),
    'most',
  )
})

test('a custom format has its own options and content type', async () => {
  const renderer = ({ application }, stage) => application.endpoints.length + stage.options.unit
  const describer = new Describer({
    settings: { format: { count: { renderer, contentType: 'text/csv', default: { unit: ' paths' } } } },
  })
  assert.deepEqual(await describer.describe({ app: app.env.app }, 'count'), {
    content: '6 paths',
    contentType: 'text/csv',
    charset: 'UTF-8',
  })
})

test('cssPath replaces the style or adds to it, embedded or linked', async () => {
  const cssPath = ['a.css', 'b.css'].map(name => join(app.folder, name))
  const replaced = await app.text('html', options({ cssPath }))
  assert.match(replaced, /teal } \/\* <\\\/style>[^]*plum/)
  assert.doesNotMatch(replaced, /--accent/)
  assert.match(await app.text('html', options({ cssPath: ['pyramidion:DEFAULT', cssPath[1]] })), /--accent[^]*plum/)
  assert.match(
    await app.text('html', options({ cssPath: '/static/doc.css', cssEmbed: false })),
    /<link rel="stylesheet" href="\/static\/doc.css">/,
  )
  await assert.rejects(
    app.text('html', options({ cssPath: 'gone.css' })),
    /Cannot read gone.css.*there is no such file/,
  )
})

test('cssPath takes package:path as a static asset does', async () => {
  write(app.folder, { 'src/static/x.css': 'a { color: olive }' })
  const { stdout } = await p(['describe', 'app.ts', '-H', '-s', 'cssPath=Shop:static/x.css'], { cwd: app.folder })
  assert.match(stdout, /color: olive/)
})

test('an encoding is declared, and what it lacks is escaped', async () => {
  const settings = options({ encoding: 'latin1', title: 'é→' })
  assert.match(
    Buffer.from(await app.text('xml', settings)).toString('latin1'),
    /encoding="ISO-8859-1"[^]*title="é&#8594;"/,
  )
  assert.equal(JSON.parse(Buffer.from(await app.text('json', settings)).toString('latin1')).application.title, 'é→')
})

test('a wrong setting is refused at once, with its remedy', () => {
  const refusals = [
    [{ exclud: '/a' }, /no setting "exclud".\nDid you mean "exclude"/],
    [{ title: 'x' }, /write format.default.title/],
    [{ 'format.html.default.showLegnd': 'no' }, /no option "showLegnd".*\nDid you mean "showLegend"/],
    [options({ width: 'wide' }), /width cannot be "wide".\nGive it a whole number/],
    [{ formats: 'html swf' }, /no format "swf"/],
    [{ formats: 'html', 'format.default': 'json' }, /"json" is not among the formats/],
  ]
  for (const [settings, message] of refusals) assert.throws(() => new Describer(settings), message)
})
