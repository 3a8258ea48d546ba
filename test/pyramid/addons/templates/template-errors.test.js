import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { site } from './support.js'

const { renderSource } = await site()
const values = { user: {}, later: { value: Promise.resolve(false) }, fail: () => JSON.parse('{') }

const cases = [
  ['.pt', '<p>\n\n${user.address.city}</p>', 3, /reading 'city'[^]*in: user\.address\.city/],
  ['.pt', '<p\n tal:define="a 1;\n b nope">x</p>', 3, /nope is not defined/],
  ['.pt', '\n<p tal:content="1 +"/>', 2, /not valid JavaScript[^]*in: 1 \+/],
  ['.pt', '<p tal:content="a) + (b"/>', 1, /not valid JavaScript/],
  ['.pt', '\n<p tal:contnet="a"/>', 2, /Did you mean "content"/],
  ['.pt', '<div>\n<p tal:condition="1">\n</div>', 2, /never closed[^]*Add <\/p>/],
  ['.pt', '\n\nprice: ${1 + 2\n', 3, /"\$\{" is never closed/],
  ['.pt', '<p tal:content="1" tal:replace="1"/>', 1, /not both/],
  ['.pt', '<option ${1 ? "selected" : ""}>', 1, /cannot be computed[^]*tal:attributes/],
  ['.pt', '<p tal:case="1"/>', 1, /needs a tal:switch/],
  ['.pt', '<p tal:repeat="items"/>', 1, /A name and then an expression/],
  ['.pt', '<p tal:define="class 1"/>', 1, /not valid JavaScript/],
  ['.pt', '<p tal:repeat="x user"/>', 1, /cannot be repeated over/],
  ['.pt', '<p tal:condition="later.value"/>', 1, /promise/],
  ['.pt', '${fail}', 1, /is a function/],
  ['.pt', '${fail() | "hidden"}', 1, /JSON/],
  ['.pt', `<p tal:attributes="{ 'a onload': 1 }"/>`, 1, /cannot be the name of an attribute/],
  ['.pt', '<p metal:use-macro="macros.nope"/>', 1, /no such macro[^]*in: macros\.nope/],
  ['.pt', '\n<p tal:condition="0" metal:use-macro="load: nope.pt"/>', 2, /no template "nope\.pt"/],
  ['.pt', '<b>'.repeat(300) + '</b>'.repeat(300), 1, /nested more than 200 deep/],
  ['.pt', '${/['.repeat(50_000), 1, /never closed/],
  ['.txt', 'a\n${nope}', 2, /nope is not defined \(in: nope/],
  ['.jinja2', 'a\n{{ 1 }} {{ fail() }} {{ 2 }}', 2, /JSON[^]*in: \{\{ fail\(\) \}\}\)$/],
  ['.jinja2', '\n\n{% if user | nope %}{% endif %}', 3, /no filter "nope"[^]*in: \{% if user \| nope %\}/],
  ['.jinja2', '\n{{ 1 + }}', 2, /in: \{\{ 1 \+ \}\}/],
  ['.jinja2', '\n{% if 0 %}{% include "nope.jinja2" %}{% endif %}', 2, /no template "nope\.jinja2"/],
  ['.jinja2', '{% if 0 %}\n{% elif user.address.city %}{% endif %}', 2, /user\.address is undefined/],
  ['.jinja2', '\n{% for x in [] %}\n{% if x %}\n', 3, /never closed[^]*Add \{% endif %\}/],
  ['.jinja2', '{% for x in [] %}\n{% endif %}', 2, /no statement "endif"[^]*endfor/],
  ['.jinja2', '\n{{ user', 2, /"\{\{" is never closed/],
  ['.jinja2', '{% raw %}{{', 1, /Add \{% endraw %\}/],
  ['.jinja2', '{% for x in [] %}{% macro m() %}{% break %}{% endmacro %}{% endfor %}', 1, /outside a loop/],
  ['.jinja2', '{% set user.name = 1 %}', 1, /user is no namespace/],
  ['.jinja2', '{{ "a" | truncate(size=1) }}', 1, /no argument "size"[^]*length, killwords/],
  ['.jinja2', '{% if later.value %}{% endif %}', 1, /promise/],
  ['.eta', 'a\n<%= it.user.a.b %>', 2, /reading 'b'[^]*in: <%= it\.user\.a\.b %>/],
  ['.eta', '<%= 1 %>\n\n<%= 1 + %>\n<%= 2 %>', 3, /not valid JavaScript[^]*in: <%= 1 \+ %>/],
  ['.eta', '\n<%= 1', 2, /unclosed tag/],
  ['.eta', '\n<% if (0) layout("./nope") %>', 2, /no template "\.\/nope\.eta"/],
]

for (const [extension, source, line, message] of cases) {
  test(`${extension} ${JSON.stringify(source.slice(0, 60))} is an error on line ${line}`, async () => {
    const error = await renderSource(source, values, extension).then(assert.fail, thrown => thrown)
    assert.match(error.message, new RegExp(`t\\d+\\${extension}:${line}: `))
    assert.match(error.message, message)
  })
}

test("the stack is the template's line, and the cause keeps the frames of the app's own code", async () => {
  const error = await renderSource('\n${fail()}', values).then(assert.fail, thrown => thrown)
  assert.match(error.stack, /^.*\n {4}at .*\.pt:2:1$/)
  assert.match(error.cause.stack.split('\n').at(-1), /template-errors\.test\.js/)
})

const PIECES =
  `< > </ /> <p <tal:x </p> </tal:x> <br <!-- --> <script> </script> <![CDATA[ " ' = \${ } $ \\ \` ; | ( ) / a n default
  string: not: exists: structure &lt; &#99999999; tal:define=" tal:repeat=" tal:content=" tal:attributes=" tal:on-error=" tal:switch="
  tal:case=" tal:omit-tag=" tal:replace=" metal:define-macro=" metal:define-slot=" metal:use-macro=" metal:fill-slot=" "> "/>`.split(
    /\s+/,
  )
const soup = pieces =>
  fc.array(fc.constantFrom(...pieces, ' ', ' ', '\n'), { maxLength: 25, size: 'max' }).map(parts => parts.join(''))

test('any source renders or fails with a template error that names a line', async () => {
  const statement = fc.constantFrom(...PIECES.filter(piece => piece.endsWith('="')))
  const expression = soup(PIECES.slice(PIECES.indexOf("'"), PIECES.indexOf('&lt;'))).map(text => text.slice(0, 9))
  const element = fc
    .tuple(statement, expression, soup(PIECES))
    .map(([name, value, inside]) => `<p ${name}${value}">${inside}</p>`)
  const holds = source =>
    renderSource(source, { a: [1], n: 1 }).then(
      text => typeof text === 'string',
      error => error.name === 'TemplateError' && error.place.line > 0,
    )
  await fc.assert(fc.asyncProperty(fc.oneof(soup(PIECES), element), holds), {
    seed: 7,
    numRuns: Number(process.env.FUZZ_RUNS ?? 600),
  })
})

test('any Jinja2 source renders or fails with a template error that names a line', async () => {
  const words =
    `a n 1 . , : ( ) [ ] { } ' " = == - * % | ~ not is in if else odd join default loop range with raw`.split(' ')
  const names = 'if else endif for endfor set endset macro endmacro call endcall block endblock trans endtrans'.split(
    ' ',
  )
  const tag = fc
    .tuple(fc.constantFrom('', '', ...names), fc.array(fc.constantFrom(...words), { maxLength: 5 }))
    .map(([name, inside]) => (name ? `{% ${name} ${inside.join(' ')} %}` : `{{ ${inside.join(' ')} }}`))
  const source = fc.array(fc.oneof(tag, tag, fc.constantFrom('{{', '{%', '{#', '#}', '-%}', '\n')), { maxLength: 4 })
  const holds = pieces =>
    renderSource(pieces.join(''), { a: [1], n: 1 }, '.jinja2').then(
      text => typeof text === 'string',
      error => error.name === 'TemplateError' && error.place.line > 0,
    )
  await fc.assert(fc.asyncProperty(source, holds), { seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 400) })
})

test('markup without statements comes out as it went in', async () => {
  const plain = soup(PIECES.filter(piece => !/tal:|\$/.test(piece)))
  await fc.assert(
    fc.asyncProperty(plain, async source => (await renderSource(source)) === source),
    { seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 400) },
  )
})
