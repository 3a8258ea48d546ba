// The expected texts are what Chameleon 4.6 and Jinja2 3.1 write.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { site } from './support.js'

const extending = filling => `<x metal:extend-macro="load: base.pt"><i metal:fill-slot="s">${filling}</i></x>`
const filling = layout => `<x metal:use-macro="load: ${layout}"><p metal:fill-slot="s">page</p></x>`
const { renderSource } = await site({
  'base.pt': '<b metal:define-slot="s">base</b>',
  'fills.pt': extending('layout'),
  'wraps.pt': extending('[<u metal:define-slot="s">layout</u>]'),
})

test("a page template gives Chameleon's result", async () => {
  const cases = [
    [filling('fills.pt'), '<p>page</p>'],
    [filling('wraps.pt'), '<i>[<p>page</p>]</i>'],
    [`<p id="\${default | 'ok'}">\${default | "ok"}</p>`, '<p id="ok">ok</p>'],
    [`<p tal:content="default | 'ok'">kept</p>`, '<p>kept</p>'],
    [`<script tal:content="'a(&quot;b&quot;) &lt;'"></script>`, '<script>a("b") &lt;</script>'],
    [
      `<p class="a" tal:attributes="class 'b'">\${attrs['class']}<i id="c" tal:content="attrs['id']"/></p>`,
      '<p class="b">a<i id="c">c</i></p>',
    ],
  ]
  for (const [source, expected] of cases) assert.equal(await renderSource(source), expected)
  assert.equal(
    await renderSource('${attrs} ${[1, 2].map((a, i) => Math.max(a, i)).join(`,`)}', { attrs: 'own' }, '.PT'),
    'own 1,2',
  )
})

test('what a page template does not support is an error at its line', async () => {
  const cases = [
    [`<p tal:repeat="x ('ab','cd')"/>`, /no tuples/],
    [`<p tal:condition="'a' in ('a', 'b')"/>`, /no tuples/],
    [`<p tal:define="x 1, 2"/>`, /no tuples/],
    ['<p data-tal-condition="false">private</p>', /Write tal:condition/],
    ['<p xmlns:t="http://xml.zope.org/namespaces/tal" t:condition="false"/>', /another prefix/],
    ['<?python x = 1 ?>', /Blocks of code/],
    ['<p metal:use-macro="load: base.pt | fills.pt"/>', /no alternatives/],
    ['<p metal:use-macro="load: nowhere:base.pt"/>', /the package "nowhere"/],
    ['<p>${default}</p>', /nothing to keep/],
    ['<p>${{ a: 1 }}</p>', /is an object/],
    ['<p i18n:tranlsate="">a</p>', /Did you mean "translate"/],
    ['<p i18n:name="a">a</p>', /needs an i18n:translate/],
  ]
  for (const [source, cause] of cases) {
    await assert.rejects(renderSource(`\n${source}`), /\.pt:2: /)
    await assert.rejects(renderSource(source), cause)
  }
})

test("a Jinja2 template gives Jinja2's result", async () => {
  const link = (href, text = href) => `<a href="${href}" rel="noopener">${text}</a>`
  const cases = [
    [
      '{{ {"a":1} }} {{ ["a","<"] }} {{ (none,) }} {{ {"a":[true]}|dictsort }}',
      "{'a': 1} ['a', '&lt;'] (None,) [('a', [True])]",
    ],
    [
      '{% macro m(caller=none) %}[{{ caller() if caller }}]{% endmacro %}{{ m() }}{% call m() %}b{% endcall %}',
      '[][b]',
    ],
    [
      '{{ "example.org, (http://a.de/b_(c)) notes.py"|urlize }}',
      `${link('https://example.org', 'example.org')}, (${link('http://a.de/b_(c)')}) notes.py`,
    ],
    [
      '{{ "mailto:a@b.de tel:1"|urlize(extra_schemes=["tel:"]) }}',
      `<a href="mailto:a@b.de">a@b.de</a> ${link('tel:1')}`,
    ],
    [
      '{{ 2.5|round|int }} {{ "%.1f" % 0.25 }} {{ "0x1A"|int }} {{ "1Z"|int(base=16) }} {{ "9007199254740993"|int }}',
      '2 0.2 0 0 9007199254740993',
    ],
    [
      '{{ [[1],[2]]|sum(start=[]) }} {{ "y" if [2] < [10] }} {{ "%s" % [1, 2] }}|{{ "ab"|center(5) }}|',
      '[1, 2] y [1, 2]|  ab |',
    ],
    ['{% autoescape true %}{% set x = 1 %}{% endautoescape %}[{{ x }}]{{ "a b"|attr("split")() }}', "[]['a', 'b']"],
  ]
  for (const [source, expected] of cases)
    assert.equal((await renderSource(source, {}, '.jinja2')).replaceAll('&#39;', "'"), expected)
  for (const source of ['{{ missing - 1 }}', '{{ 1 / 0 }}', '{{ "{0.a}".format(1) }}', '{{ "%s %s" % (1,) }}'])
    await assert.rejects(renderSource(`\n${source}`, {}, '.jinja2'), /\.jinja2:2: /)
})
