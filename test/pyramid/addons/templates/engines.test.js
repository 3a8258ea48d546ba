import assert from 'node:assert/strict'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { DOMParser } from '@xmldom/xmldom'
import { write } from '../../../support/p.js'
import { site } from './support.js'

const evil = `<"'&>`
const escaped = '&lt;&quot;&#39;&amp;&gt;'

class Basket {
  #items = ['tea', 'jam']
  get items() {
    return this.#items
  }
}

describe('Eta', async () => {
  const { renderSource } = await site({
    'parts/base.eta': '<main><%~ it.body %></main><%~ include("./foot", { n: 1 }) %>',
    'parts/foot.eta': '<%= n %>',
  })
  const render = source =>
    renderSource(source, { evil, layout: 'a value', basket: new Basket(), later: async () => 5 }, '.eta')

  test('escapes, runs code, and finds layouts and partials beside the file that names them', async () => {
    const source =
      '<% layout("parts/base") %><a b="<%= evil %>"><% for (const item of it.basket.items) { %><%= item %><% } %><%= null %>'
    assert.equal(await render(source), `<main><a b="${escaped}">teajam</main>1`)
  })

  test('may await', async () => assert.equal(await render('<%= await later() %>'), '5'))
})

describe('XSLT', async () => {
  const sheet = body =>
    `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">\n${body}\n</xsl:stylesheet>`
  const shared = word => sheet(`<xsl:template name="word">${word}</xsl:template>`)
  const xml = '<a>\n <b name="first"/>\n <b name="second"><c/></b>\n</a>'
  const document = new DOMParser().parseFromString(xml, 'text/xml')
  const node = document.getElementsByTagName('b')[1]
  const files = {
    'shared.xsl': shared('old'),
    'text.xsl': sheet(`<xsl:include href="shared.xsl"/><xsl:output method="text"/><xsl:strip-space elements="*"/>
      <xsl:param name="p" select="'none'"/><xsl:param name="request"/>
      <xsl:template match="b"><xsl:value-of select="concat(@name, ' ', count(/a/node()), ' ', $p, ' ')"/><xsl:call-template name="word"/></xsl:template>
      <xsl:template match="d"><xsl:value-of select="$request?path"/></xsl:template>
      <xsl:template match="c"><xsl:value-of select="error()"/></xsl:template>`),
  }
  const configure = (config, folder) => {
    config.addView(() => node, { name: 'node', renderer: join(folder, 'text.xsl') })
    config.addView(() => ({ node: '<d/>' }), { name: 'path', renderer: join(folder, 'text.xsl') })
  }
  const { folder, render, renderSource, get } = await site(files, {
    configure,
    settings: { 'pyramid.reload_templates': true },
  })

  test('starts at the given element, takes parameters as values, and leaves the document alone', async () => {
    assert.equal(await render('text.xsl', { node, p: `'"] | /*` }), `second 2 '"] | /* old`)
    assert.equal(String(document), xml)
  })

  test('a view may return the node itself, and xsl:output gives the content type', async () => {
    const response = await get('/node')
    assert.equal(response.headers.get('content-type').toLowerCase(), 'text/plain; charset=utf-8')
    assert.equal(await response.text(), 'second 2 none old')
  })

  test('the request is a parameter', async () => assert.equal(await (await get('/path')).text(), '/path'))

  test('an error names the stylesheet and the line', async () => {
    await assert.rejects(render('text.xsl', { node: node.firstChild }), /text\.xsl:6: .*error\(\)/)
    await assert.rejects(
      renderSource(sheet('<xsl:template match="/">\n<xsl:value-of select="1 +"/></xsl:template>'), {}, '.xsl'),
      /t1\.xsl:3: [^]*1 \+/,
    )
  })

  test('an edit to an included stylesheet is picked up', async () => {
    write(folder, { 'shared.xsl': shared('newer') })
    assert.equal(await render('text.xsl', { node }), 'second 2 none newer')
  })
})
