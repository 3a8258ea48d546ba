// A table of 1,000 rows with escaped text, attributes and a condition, from a page template and from nunjucks.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import nunjucks from 'nunjucks'
import { Configurator } from '../../dist/index.js'
import { includeme, render } from '../../dist/templates.js'
import { interleave, project, range, report } from '../harness.js'

const RENDERS = 100

const PAGE = `<table><tr tal:repeat="row rows" class="\${repeat.row.parity}"><td>\${repeat.row.number}</td>
<td><a href="\${base}/\${row.id}" tal:content="row.name"/></td><td>\${row.price} \${currency}</td>
<td><b tal:condition="row.isNew">new</b></td></tr></table>`

const NUNJUCKS = `<table>{% for row in rows %}<tr class="{{ 'odd' if loop.index0 % 2 else 'even' }}"><td>{{ loop.index }}</td>
<td><a href="{{ base }}/{{ row.id }}">{{ row.name }}</a></td><td>{{ row.price }} {{ currency }}</td>
<td>{% if row.isNew %}<b>new</b>{% endif %}</td></tr>{% endfor %}</table>`

export default async function templates() {
  const rows = range(1000).map(id => ({
    id,
    name: id % 5 ? `Item ${id}` : `Tea & <jam> ${id}`,
    price: id * 1.5,
    isNew: id % 3 === 0,
  }))
  const values = { rows, base: '/items', currency: 'EUR' }
  const file = join(project({ 'table.pt': PAGE }), 'table.pt')
  const config = new Configurator()
  await config.include(includeme)
  const { registry } = await config.makeApp()
  const peer = nunjucks.compile(NUNJUCKS, new nunjucks.Environment([], { autoescape: true }))
  const expected = Buffer.from(peer.render(values))

  // Turning the text into bytes counts too, since V8 joins the pieces of a string only then.
  const timed = renderOnce => async () => {
    const started = performance.now()
    for (const _ of range(RENDERS))
      assert.ok(expected.equals(Buffer.from(await renderOnce())), 'both give the same page')
    return (performance.now() - started) / RENDERS
  }
  const contenders = {
    'page template': timed(() => render(file, values, { registry, from: file })),
    nunjucks: timed(() => peer.render(values)),
  }
  report('A table of 1,000 rows', await interleave(contenders, 9), { unit: 'ms', atMost: 1 })
}
