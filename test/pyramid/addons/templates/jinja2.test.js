import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import { site } from './support.js'

const FILES = {
  'inc.jinja2': '[{{ s }}]',
  'mac.jinja2': '{% macro m() %}M{{ s }}{% endmacro %}',
  'base.jinja2':
    '<t>{% block title %}B{% endblock %}</t>{% block body %}[{% block inner %}i{{ top }}{% endblock %}]{% endblock %}{{ self.title() }}\n',
  'mid.jinja2': '{% extends "base.jinja2" %}x{% block title %}M{{ super() }}{% endblock %}\n',
  'parts/page.html': '{% include "foot.jinja2" %}',
  'parts/foot.jinja2': '<i>{{ s }}</i>',
  'parts/broken.jinja2': '\n{{ s() }}',
  'circle.jinja2': '{% extends "circle.jinja2" %}',
}
const user = (name, age, city, b) => ({ name, age, city, a: { b } })
const values = () => ({
  s: '<&>',
  xs: [3, 1, 2],
  e: [],
  ed: {},
  nil: null,
  d: { b: 2, a: 1 },
  tree: [{ name: 'r', kids: [{ name: 'k', kids: [] }] }],
  users: [user('bo', 30, 'B', 1), user('Al', 20, 'A', 2), user('Cy', 25, 'B', 3)],
})
const configure = config => config.addJinja2Filter('shout', (text, { mark = '!' } = {}) => text.toUpperCase() + mark)
const { renderSource } = await site(FILES, { configure })
const render = (source, more) => renderSource(source, { ...values(), ...more }, '.jinja2')

// Each line is a template, and what Jinja2 3.1 made of it with these files and values.
const cases = readFileSync(new URL('jinja2-cases.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
for (const [source, expected] of cases.map(line => JSON.parse(line))) {
  test(source, async () => assert.equal(await render(source), expected))
}

class Basket {
  #items = ['tea', 'jam']
  get items() {
    return this.#items
  }
  get(index) {
    return this.#items[index]
  }
}

test("JavaScript's classes, maps and methods work, and keyword arguments are an object", async () => {
  const more = {
    basket: new Basket(),
    prices: new Map([['tea', 2]]),
    query: new URLSearchParams('q=1'),
    path: o => o.id,
  }
  const source = `{{ basket.items | join("+") }} {{ basket.get(1) }} {{ xs.length }} {{ s.at(1) }} {{ path(id=7) }}
    {%- for name, price in prices %} {{ name }}{{ price }}{% endfor %} {{ prices.tea }} {{ "q" in query }}{{ nil }}`
  assert.equal(await render(source, more), 'tea+jam jam 3 &amp; 7 tea2 2 true')
})

test("an app's filter gets a string, and what it returns is escaped", async () => {
  assert.equal(await render('{{ "<b>" | safe | shout(mark="?") }}{{ ["a"] | map("shout") | join }}'), '&lt;B&gt;?A!')
})

test('quotes are escaped, and JSON cannot end a script', async () => {
  assert.equal(
    await render('<a b="{{ q }}">{{ q | tojson }}', { q: `"'</script>` }),
    '<a b="&quot;&#39;&lt;/script&gt;">"\\"\\u0027\\u003c/script\\u003e"',
  )
})

test("trans and _ use the app's gettext, and escape the values", async () => {
  const gettext = message => message.replace('Hello', 'Hallo')
  const ngettext = (_one, many) => many.replace('cats', 'Katzen')
  const source =
    '{% trans %}Hello <b>{{ s }}</b>{% endtrans %} {{ _("Hello") }} {% trans n=2 %}a cat{% pluralize %}{{ n }} cats{% endtrans %}'
  assert.equal(await render(source, { gettext, ngettext }), 'Hallo <b>&lt;&amp;&gt;</b> Hallo 2 Katzen')
})

test('trim_blocks and lstrip_blocks take the lines of statements away, unless a + keeps them', async () => {
  const tidy = await site({}, { settings: { jinja2: { trim_blocks: true, lstrip_blocks: true } } })
  const source = '<ul>\r\n  {% for x in [1] %}\r\n  <li>{{ x }}\r\n  {%+ endfor +%}\r\n</ul>\r\n'
  assert.equal(await tidy.renderSource(source, {}, '.jinja2'), '<ul>\n  <li>1\n  \n</ul>')
})

test('a name is relative to the file that holds it, and an error names that file', async () => {
  assert.equal(await render('{% extends "parts/page.html" %}'), '<i>&lt;&amp;&gt;</i>')
  await assert.rejects(render('{% include "parts/broken.jinja2" %}'), /broken\.jinja2:2: s is no function/)
  await assert.rejects(render('{% extends "circle.jinja2" %}'), /extend each other in a circle/)
})
