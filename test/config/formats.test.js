import assert from 'node:assert/strict'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { asBool, asList, getAppSettings, getSettings } from 'pyramidion'
import { project } from '../support/p.js'
import { assertRefused, plain, settingsOf } from './support.js'

const SAME_DEPLOYMENT = {
  ini: '[DEFAULT]\ncity = Zürich\n\n[app: main]\nuse = ./app.js\ntitle = Books of %(city)s\n',
  yaml: 'DEFAULT:\n  city: Zürich\n"app: main":\n  use: ./app.js\n  title: Books of %(city)s\n',
  json: '{\n"DEFAULT": { "city": "Zürich" },\n"app": { "use": "./app.js", "title": "Books of %(city)s" }\n}\n',
  toml: '[DEFAULT]\ncity = "Zürich"\n\n["app:main"]\nuse = "./app.js"\ntitle = "Books of %(city)s"\n',
}
const SAVED = {
  clean: text => text,
  'with a BOM': text => `\ufeff${text}`,
  'with CRLF': text => text.replaceAll('\n', '\r\n'),
  'as UTF-16': text => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'as big-endian UTF-16': text => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'without a final newline': text => text.trimEnd(),
}

describe('files as people save them', () => {
  for (const [index, [how, save]] of Object.entries(SAVED).entries()) {
    test(how, async () => {
      for (const [extension, text] of Object.entries(SAME_DEPLOYMENT)) {
        for (const name of [`dev.${extension}`, `my shop #2 (copy).${extension.toUpperCase()}`]) {
          assert.deepEqual(await settingsOf({ [name]: save(text) }), { title: 'Books of Zürich' }, name)
        }
      }
      const files = {
        'dev.ini': `[app]\nuse = ./app.js\ncity = \${FIRST_${index}} \${LAST_${index}}`,
        '.env': save(`FIRST_${index}=Zürich\n  # a note\nexport LAST_${index}="Old Town"\n`),
      }
      assert.deepEqual(await settingsOf(files), { city: 'Zürich Old Town' })
    })
  }
})

test('YAML, JSON and TOML keep types and nesting', async () => {
  const expected = { size: 5, open: true, db: { hosts: ['a', 'b'] } }
  assert.deepEqual(
    await settingsOf({ 'a.yml': 'app: { use: ./x.js, size: 5, open: true, db: { hosts: [a, b] } }' }),
    expected,
  )
  assert.deepEqual(await settingsOf({ 'a.json': { app: { use: './x.js', ...expected } } }), expected)
  assert.deepEqual(
    await settingsOf({ 'a.toml': '[app]\nuse = "./x.js"\nsize = 5\nopen = true\ndb.hosts = ["a", "b"]' }),
    expected,
  )
})

test('a whole number too large for a double keeps its digits', async () => {
  for (const [name, text] of Object.entries({
    'a.yaml': 'app: { use: ./x.js, id: 1234567890123456789, n: 9007199254740991 }',
    'a.json': '{ "app": { "use": "./x.js", "id": 1234567890123456789, "n": 9007199254740991 } }',
    'a.toml': '[app]\nuse = "./x.js"\nid = 1234567890123456789\nn = 9007199254740991',
  })) {
    assert.deepEqual(await settingsOf({ [name]: text }), { id: 1234567890123456789n, n: 9007199254740991 })
  }
})

test('YAML anchors and merges work', async () => {
  const text = 'x-base: &base { use: ./x.js, a: 1, b: &b [2] }\napp:\n  a: 3\n  <<: *base\n  c: *b\n'
  assert.deepEqual(await settingsOf({ 'a.yaml': text }), { a: 3, b: [2], c: [2] })
})

test('__proto__ is data in every format', async () => {
  const files = {
    'a.ini': '[app]\nuse = ./x.js\n__proto__ = x\n[__proto__]\npolluted = 1',
    'a.yaml': 'app: { use: ./x.js, __proto__: x }\n__proto__: { polluted: 1 }',
    'a.json': '{ "app": { "use": "./x.js", "__proto__": "x" }, "__proto__": { "polluted": 1 } }',
    'a.toml': '[app]\nuse = "./x.js"\n__proto__ = "x"\n[__proto__]\npolluted = 1',
  }
  for (const [name, text] of Object.entries(files))
    assert.deepEqual(Object.entries(await settingsOf({ [name]: text })), [['__proto__', 'x']])
  assert.equal({}.polluted, undefined)
})

describe('a faulty file is refused with its line and the cause', () => {
  const deep = count => '['.repeat(count) + ']'.repeat(count)
  const laughs = Array.from({ length: 12 }, (_, n) => `l${n + 1}: &l${n + 1} [${Array(9).fill(`*l${n}`)}]`).join('\n')
  const faults = [
    ['a.ini:4', '[app]\nuse = ./x.js\na = 1\na = 2', /Duplicate key "a", first written on line 3/],
    ['a.ini:3', '[app]\nuse = ./x.js\n[app: main]\n', /Duplicate section "app:main"/],
    ['a.ini:1', 'use = ./x.js', /before any section/],
    ['a.ini:1', '[app:main\nuse = ./x.js', /closing bracket/],
    ['a.ini:3', '[app]\nuse = ./x.js\nhunter2', /neither a heading nor/],
    ['a.ini:2', '[app]\nuse = ./x.js\n  title = x', /indented line continues/],
    ['a.ini:2', '[app]\nues = ./x.js', /has no "use".\n.*Did you mean "use"/],
    ['a.ini:1', '[ap:main]\nuse = ./x.js', /Did you mean "app:main"/],
    ['a.ini:3', '[app]\nuse = ./x.js\npyramid.max_body_size = lots', /must be a size/],
    ['a.ini:3', '[app]\nuse = ./x.js\nuse.kind = listner', /Did you mean "listener"/],
    ['a.yaml:4', 'app:\n  use: ./x.js\n  a: 1\n  a: 2', /Duplicate key "a"/],
    ['a.yaml:2', 'app:\n\tuse: ./x.js', /tabs are not allowed/],
    ['a.yaml:3', 'app:\n  use: ./x.js\n  data: %(here)s/data', /in quotes/],
    ['a.yaml:3', 'app:\n  use: ./x.js\n  run: !!js/function "f"', /plain data only/],
    ['a.yaml:1', 'app: &app { use: ./x.js, self: *app }', /cycle/],
    ['a.yaml:1', 'app: ./x.js', /must be a mapping/],
    ['a.yaml:2', 'app:\n\u00a0 use: ./x.js', /Line 2 has a no-break space/],
    ['a.toml:2', '[app]\nuse\u00a0= "./x.js"', /Line 2 has a no-break space/],
    ['a.json:1', '```json\n{}\n```', /Remove the ``` lines/],
    ['a.yaml:1', '- app', /mapping of sections/],
    ['a.yaml:2', 'app: { use: ./x.js }\n---\nserver: {}', /second YAML document/],
    ['a.yaml:7', `l0: &l0 lol\n${laughs}`, /aliases expand past the limit/i],
    ['a.yaml:1', `app: { use: ./x.js, a: ${deep(100_000)} }`, /limit of 100 levels/],
    ['a.yaml:1', `app: { use: ./x.js, a: ${deep(99)} }`, /limit of 100 levels/],
    ['a.json:3', '{ "app": {\n"use": "./x.js",\n"use": "./y.js" } }', /Duplicate key "use"/],
    ['a.json:2', '{ "app": { "use": "./x.js",\n} }', /Remove the comma/],
    ['a.json:1', '{ "app": { "use": "C:\\dir" } }', /backslash/],
    ['a.json:1', `{ "app": { "a": ${deep(100_000)} } }`, /limit of 100 levels/],
    ['a.toml:3', '[app]\nuse = "./x.js"\nuse = "./y.js"', /Duplicate key "use"/],
    ['a.toml:1', '[app:site]\nuse = "./x.js"', /\["app:site"\]/],
    ['a.toml:2', `[app]\na = ${deep(100_000)}`, /limit of 100 levels/],
    ['a.toml:6', '[app]\nuse = "./x.js"\nnote = """\nb = 1\n"""\nb = "%(nope)s"', /%\(nope\)s/],
    ['a.xml', '<app/>', /No loader reads ".xml"/],
  ]
  for (const [place, text, cause] of faults) {
    test(`${place} ${cause.source}`, () => assertRefused(settingsOf({ [place.split(':')[0]]: text }), place, cause))
  }

  test('100 levels are within the limit', async () => {
    assert.ok((await settingsOf({ 'a.yaml': `app: { use: ./x.js, a: ${deep(98)} }` })).a)
    assert.ok((await settingsOf({ 'a.json': `{ "app": { "use": "./x.js", "a": ${deep(98)} } }` })).a)
  })
})

test('a missing file or section names those that there are', async () => {
  const folder = project({ 'dev.yaml': 'app:site: { use: ./x.js }\nserver: {}' })
  await assert.rejects(getAppSettings(join(folder, 'dev.yml')), /Did you mean ".*dev\.yaml"/)
  await assertRefused(
    getAppSettings(join(folder, 'dev.yaml')),
    'dev.yaml',
    /dev\.yaml#site.*has: app:site, server:main/,
  )
  await assertRefused(getAppSettings(join(folder, 'dev.yaml#stie')), 'dev.yaml', /Did you mean "site"/)
})

test('a package adds a loader for its extension', async () => {
  const files = {
    'dev.pairs': 'use ./x.js\nplace %(who)s',
    'package.json': { name: 'shop', dependencies: { pairs: '1' } },
    'node_modules/pairs/package.json': {
      name: 'pairs',
      type: 'module',
      pyramidion: { loaders: { '.pairs': './load.js' } },
    },
    'node_modules/pairs/load.js': `export default async text => ({ app: Object.fromEntries(text.split('\\n').map(line => line.split(' '))) })`,
  }
  assert.deepEqual(await settingsOf(files, { vars: { who: 'Ada' } }), { place: 'Ada' })
})

test('getSettings reads any section, and needs no app', async () => {
  const file = join(
    project({ 'a.ini': '[server:main]\nport = %(port)s\n[worker]\nqueue = mail\n[app:admin]\nuse = ./x.js\na = 1' }),
    'a.ini',
  )
  assert.deepEqual(plain(await getSettings(file, 'server', { vars: { port: '7001' } })), { port: '7001' })
  assert.deepEqual(plain(await getSettings(`${file}#worker`)), { queue: 'mail' })
  assert.deepEqual(plain(await getSettings(file, 'app:admin')), { a: '1' })
  assert.deepEqual(plain(await getAppSettings(file, 'admin')), { a: '1' })
  await assertRefused(getSettings(file, 'wroker'), 'a.ini', /Did you mean "worker"/)
})

test('a config URI may be a file: URL, and a variable a number', async () => {
  const folder = project({ 'my site.ini': '[app:shop]\nuse = ./x.js\nport = %(port)s' })
  const url = new URL(`${pathToFileURL(join(folder, 'my site.ini'))}#shop`)
  assert.equal((await getAppSettings(url, { vars: { port: 7001 } })).port, '7001')
})

test('asBool and asList read INI strings', () => {
  assert.deepEqual([' True', 'on', 'y', 1, true].map(asBool), Array(5).fill(true))
  assert.deepEqual(['false', 'off', '', '0', undefined, null].map(asBool), Array(6).fill(false))
  assert.deepEqual(asList('\na b\n  c'), ['a', 'b', 'c'])
  assert.deepEqual(asList('\na b\n  c', { flatten: false }), ['a b', 'c'])
  assert.deepEqual([asList(undefined), asList(['a b'])], [[], ['a b']])
})
