import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import fc from 'fast-check'
import { stringify } from 'yaml'
import { inputApp } from './support.js'

const FORM = 'application/x-www-form-urlencoded'
const send = await inputApp()
const inputOf = async (...args) => {
  const { status, text, input } = await send(...args)
  assert.equal(status, 200, text)
  return input
}

test('the conformance cases for form keys pass, as a query and as a form', async () => {
  const lines = readFileSync(new URL('../../../conformance/form-keys.jsonl', import.meta.url), 'utf8')
    .trim()
    .split('\n')
  assert.equal(lines.length, 30)
  for (const { query, input } of lines.map(line => JSON.parse(line))) {
    assert.deepEqual(await inputOf(`/?${query}`), input, query)
    assert.deepEqual(await inputOf('/', FORM, query), input, query)
  }
})

for (const [query, expected] of [
  ['', {}],
  ['a=1&a=2&a=3', { a: ['1', '2', '3'] }],
  ['a-10=z&a-9=y&a=x', { a: ['x', 'y', 'z'] }],
  ['a=1&a.b=2', { a: { '': '1', b: '2' } }],
  ['a-0=x&a--repetitions=3', { a: ['x', '', ''] }],
  ['a-1000000=x&b-c-1=y&d-=z', { a: ['x'], 'b-c-1': 'y', 'd-': 'z' }],
]) {
  test(`the query "${query}"`, async () => assert.deepEqual(await inputOf(`/?${query}`), expected))
}

const utf16 = text => Buffer.from(`\ufeff${text}`, 'utf16le')
const latin1 = text => Buffer.from(text, 'latin1')

for (const [type, body] of [
  [FORM, 'shop.name=Caf%C3%A9&shop.tags-0=a&shop.tags-1=b'],
  [`${FORM}; charset=iso-8859-1`, 'shop.name=Caf%E9&shop.tags=a&shop.tags=b'],
  ['application/vnd.api+json', '\ufeff{"shop":{"name":"Café","tags":["a","b"]}}'],
  ['Text/X-JSON; charset="latin1"', latin1('{"shop":{"name":"Café","tags":["a","b"]}}')],
  ['application/x-yaml', 'base: &b { name: Café }\r\nshop:\r\n  <<: *b\r\n  tags: [a, b]\r\n'],
  ['text/yaml', utf16('shop: { name: Café, tags: [a, b] }')],
  ['application/atom+xml', '<shop>\n <tags>a</tags><name>Caf&#233;</name><!-- c --><tags><![CDATA[b]]></tags></shop>'],
  [
    'text/xml',
    latin1('<?xml version="1.0" encoding="ISO-8859-1"?><shop><name>Café</name><tags>a</tags><tags>b</tags></shop>'),
  ],
  [
    'application/xml',
    utf16('<?xml version="1.0" encoding="UTF-16"?><shop><name>Café</name><tags>a</tags><tags>b</tags></shop>'),
  ],
]) {
  test(`a body of ${type} joins the query`, async () => {
    const { base: _anchor, ...input } = await inputOf('/?page=1', type, body)
    assert.deepEqual(input, { page: '1', shop: { name: 'Café', tags: ['a', 'b'] } })
  })
}

test('an XML attribute is @name, and text beside it is #text', async () => {
  const input = await inputOf('/', 'text/xml', '<a xmlns="urn:x" id="1"><b lang="en">hi</b><c/></a>')
  assert.deepEqual(input, { a: { '@id': '1', b: { '@lang': 'en', '#text': 'hi' }, c: '' } })
})

test('an upload stands among the fields', async () => {
  const form = new FormData()
  form.append('post.title', 'Hi')
  form.append('post.files-0', new Blob(['content']), 'a.txt')
  const sendUpload = await inputApp(
    {},
    async ({ input: { post } }) => `${post.title} ${post.files[0].name} ${await post.files[0].text()}`,
  )
  assert.equal((await sendUpload('/', null, form)).text, 'Hi a.txt content')
})

test('mappings merge, and all else becomes a list', async () => {
  const input = await inputOf(
    '/?q=1&d.list-0=a&d.list-1=b&d.item=c&d.own=x',
    'application/json',
    '{"p":2,"d":{"list":"d","item":"e"}}',
  )
  assert.deepEqual(input, { q: '1', p: 2, d: { list: ['a', 'b', 'd'], item: ['c', 'e'], own: 'x' } })
})

test('the raw body stays readable, and unchanged by the merge', async () => {
  const sendRaw = await inputApp({}, async request => `${await request.text()} ${JSON.stringify(await request.json())}`)
  assert.equal((await sendRaw('/?a.c=2', 'application/json', '{"a": {"b":1}}')).text, '{"a": {"b":1}} {"a":{"b":1}}')
})

test('an empty body is no payload, whatever its type', async () => {
  for (const type of ['application/json', 'text/xml', 'text/yaml', 'text/csv'])
    assert.deepEqual(await inputOf('/?a=1', type, ''), { a: '1' })
})

test('a tree comes back the same from every format', async () => {
  const key = fc.constantFrom('a', 'name', 'größe', 'x_1', 'constructor', '__proto__', 'toString')
  const text = fc.string({ unit: fc.constantFrom(...'ab1 é€😀&<>"\'=+%#:-.\n\\[]{}\u2028') })
  const { mapping } = fc.letrec(tie => ({
    item: fc.oneof({ maxDepth: 3 }, text, tie('mapping')),
    mapping: fc
      .array(fc.tuple(key, fc.oneof(tie('item'), fc.array(tie('item'), { minLength: 2, maxLength: 3 }))), {
        minLength: 1,
        maxLength: 3,
      })
      .map(Object.fromEntries),
  }))
  const pairsOf = (value, path) => {
    if (typeof value === 'string') return [[path, value]]
    return Object.entries(value).flatMap(([name, item]) =>
      pairsOf(item, `${path}${Array.isArray(value) ? '-' : '.'}${name}`),
    )
  }
  const xmlOf = (value, name) => {
    if (Array.isArray(value)) return value.map(item => xmlOf(item, name)).join('')
    if (typeof value === 'string')
      return `<${name}>${value.replace(/[&<>]/g, special => `&#${special.charCodeAt(0)};`)}</${name}>`
    return `<${name}>${Object.entries(value)
      .map(([child, item]) => xmlOf(item, child))
      .join('')}</${name}>`
  }
  const multipartOf = pairs =>
    `${pairs.map(([name, value]) => `--B\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`).join('')}--B--\r\n`
  const roundTrips = async root => {
    const pairs = pairsOf(root, 'root').toReversed()
    assert.deepEqual(await inputOf(`/?${new URLSearchParams(pairs)}`), { root })
    assert.deepEqual(await inputOf('/', FORM, String(new URLSearchParams(pairs))), { root })
    assert.deepEqual(await inputOf('/', 'multipart/form-data; boundary=B', multipartOf(pairs)), { root })
    assert.deepEqual(await inputOf('/', 'application/json', JSON.stringify({ root })), { root })
    assert.deepEqual(
      await inputOf(
        '/',
        'application/yaml',
        stringify({ root }, { defaultStringType: 'QUOTE_DOUBLE', doubleQuotedAsJSON: true }),
      ),
      { root },
    )
    assert.deepEqual(await inputOf('/', 'application/xml', xmlOf(root, 'root')), { root })
  }
  await fc.assert(fc.asyncProperty(mapping, roundTrips), { seed: 7, numRuns: 40 })
})

test('a large JSON body merges with the query as a small one does', async () => {
  for (const deep of [true, false]) {
    const post = await inputApp({ 'pyramid_input.combine.deep': deep })
    const inputOf = async pad => {
      const body = JSON.stringify({ a: { b: 2, c: 3 }, d: [4] }) + ' '.repeat(pad)
      return (await post('/?a.b=1&a.e=5&d=6&f=7&__proto__.g=8', 'application/json', body)).input
    }
    assert.deepEqual(await inputOf(300_000), await inputOf(0))
  }
})
