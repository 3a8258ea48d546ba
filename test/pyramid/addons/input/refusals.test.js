import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { inputApp } from './support.js'

const [FORM, JSON_TYPE, YAML, XML] = ['x-www-form-urlencoded', 'json', 'yaml', 'xml'].map(name => `application/${name}`)
const send = await inputApp()
const aliasBomb = [
  'a0: &a0 [x, x]',
  ...Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`),
].join('\n')

for (const [what, type, body, cause, status = 400] of [
  ['broken JSON', JSON_TYPE, '{"a":', /not valid JSON/],
  ['a list for a payload', JSON_TYPE, '[1]', /mapping.*require-dict/],
  ['broken YAML', YAML, 'a: 1\nb: [', /not valid YAML.*line 2/],
  ['a repeated YAML key', YAML, 'a: 1\na: 2', /stands twice/],
  ['two YAML documents', YAML, 'a: 1\n---\nb: 2', /more than one document/],
  ['a YAML tag', YAML, 'a: !!js/function "x"', /tag/],
  ['a YAML 1.1 object', YAML, '%YAML 1.1\n---\na: !!set { x }', /tag/],
  ['an alias bomb', YAML, aliasBomb, /100 aliases/],
  [
    'a bomb of merge keys',
    YAML,
    aliasBomb.replace('[x, x]', '{ x: 1 }').replace(/\[\*.*\]/g, '{ <<: $& }'),
    /100 aliases/,
  ],
  ['an alias inside its anchor', YAML, 'a: &a [*a, *a]', /levels|aliases/],
  ['a flood of aliases', YAML, `a: &a 1\nb: [${'*a,'.repeat(1e6)}]`, /100 aliases/],
  ['a flood of YAML faults', YAML, ']'.repeat(1e6), /not valid YAML/],
  ['two XML roots', XML, '<a/><a/>', /not valid XML/],
  ['an XML end tag too many', XML, '<a></a></a>', /not valid XML/],
  ['XML that stops short', XML, '<a><b>', /not valid XML/],
  ['broken XML', XML, '<a>\n<b></a>', /not valid XML.*line 2/],
  ['an unquoted XML attribute', XML, '<a b=1/>', /not valid XML/],
  ['a declared entity', XML, '<!DOCTYPE a [<!ENTITY x "xx"><!ENTITY y "&x;&x;">]><a>&y;</a>', /entity/],
  ['an external entity', XML, '<!DOCTYPE a [<!-- c --><!ENTITY x SYSTEM "missing.txt">]><a>&x;</a>', /entity/],
  ['an undeclared entity', XML, '<a>&nbsp;</a>', /entity/],
  ['a huge index', FORM, 'a-999999999=x', /index.*1000000.*max-index/],
  ['a huge count', FORM, 'a-0=x&a--repetitions=999999999', /10000 keys/],
  ['a list that is a mapping too', FORM, 'a-0=x&a.b=y', /list and for a mapping/],
  ['too many keys', FORM, 'a=1&'.repeat(10_001), /10000 keys/],
  ['bytes that are not text', YAML, Buffer.from([0x61, 0x3a, 0x20, 0xe9]), /not valid utf-8/i],
  ['an unknown type', 'text/csv', 'a,b', /text\/csv/],
  ['too large a body', XML, `<a>${'x'.repeat(10 * 2 ** 20)}</a>`, /10 MiB/, 413],
]) {
  test(`${what} is a ${status} that names the cause`, async () => {
    const result = await send('/', type, body)
    assert.deepEqual([result.status, result.input], [status, undefined])
    assert.match(result.text, cause)
  })
}

const nested = {
  [FORM]: depth => `${Array(depth).fill('a').join('.')}=x`,
  [JSON_TYPE]: depth => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`,
  [YAML]: depth => `${'{a: '.repeat(depth)}1${'}'.repeat(depth)}`,
  'text/yaml': depth => `a:\n${'- '.repeat(depth - 1)}1`,
  [XML]: depth => `${'<a>'.repeat(depth)}1${'</a>'.repeat(depth)}`,
}
const sendDeeper = await inputApp({ 'pyramid.max_depth': 101 })

for (const [type, body] of Object.entries(nested)) {
  test(`${type} may nest 100 levels, and more by a setting`, async () => {
    assert.equal((await send('/', type, body(100))).status, 200)
    assert.equal((await sendDeeper('/', type, body(101))).status, 200)
    for (const depth of [101, 200_000]) assert.match((await send('/', type, body(depth))).text, /100 levels/)
  })
}

test('__proto__ is a key like any other, in every format and in the merge', async () => {
  for (const [type, body] of [
    [FORM, '__proto__.b=2'],
    [JSON_TYPE, '{"__proto__":{"b":"2"}}'],
    [YAML, '__proto__: { b: "2" }'],
    [XML, '<__proto__><b>2</b></__proto__>'],
  ]) {
    const { input } = await send('/?__proto__.a=1&constructor.prototype.c=3', type, body)
    assert.equal(JSON.stringify(input), '{"__proto__":{"a":"1","b":"2"},"constructor":{"prototype":{"c":"3"}}}')
    assert.deepEqual([input.a, {}.a, {}.b, {}.c], [undefined, undefined, undefined, undefined])
  }
})

test('any text is read or refused, never a 500', async () => {
  const pieces = 'a . - 0 7 = & % --repetitions < > </ /> <a> </a> <! [ ] { } : , " * ! ? | # <<'.split(' ')
  const text = fc
    .array(fc.constantFrom(...pieces, ' ', '\n'), { maxLength: 14, size: 'max' })
    .map(parts => parts.join(''))
  const holds = async (type, body) => [200, 400].includes((await send('/', type, body)).status)
  await fc.assert(fc.asyncProperty(fc.constantFrom(FORM, YAML, XML), text, holds), {
    seed: 7,
    numRuns: Number(process.env.FUZZ_RUNS ?? 400),
  })
})
