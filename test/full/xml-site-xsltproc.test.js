import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { after, test } from 'node:test'
import { join } from 'node:path'
import { Parser } from 'htmlparser2'
import { bootstrap, copyOf } from '../pyramid/sites/support.js'

// xsltproc starts at the document, so a stylesheet around the site's own moves on to the element.
const cwd = copyOf('xml-site', {
  'start.xsl': `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
    <xsl:import href="src/templates/xsltview.xsl"/>
    <xsl:param name="start"/>
    <xsl:template match="/"><xsl:apply-templates select="$start"/></xsl:template>
  </xsl:stylesheet>`,
})
const env = await bootstrap(join(cwd, 'dev.yaml'))
after(() => env.closer())

/** Tags, attributes and words: what is left when indentation and the spelling of entities are set aside. */
function structureOf(html) {
  let structure = ''
  new Parser({
    onopentag: (name, attributes) =>
      (structure += name === 'meta' && !attributes.name ? '' : ` <${name}${JSON.stringify(attributes)}> `),
    onclosetag: name => (structure += name === 'meta' ? '' : ` </${name}> `),
    ontext: text => (structure += text),
  }).end(html)
  return structure.trim().split(/\s+/)
}

const resourcesFrom = resource => [resource, ...resource.children.flatMap(resourcesFrom)]

test('at every element, the XSLT view gives what xsltproc gives', async () => {
  const paths = resourcesFrom(env.root).map(resource => env.request.resourcePath(resource))
  assert.equal(paths.length, 10)
  for (const path of paths) {
    const start = `/*${path
      .split('/')
      .filter(Boolean)
      .map(name => `/*[@name='${name}']`)
      .join('')}`
    const parameters = [
      '--stringparam',
      'back',
      path,
      '--stringparam',
      'stylesheet',
      env.request.staticPath('static/site.css'),
    ]
    const expected = execFileSync(
      'xsltproc',
      ['--nonet', '--param', 'start', start, ...parameters, 'start.xsl', 'site.xml'],
      { cwd },
    )
    assert.deepEqual(
      structureOf(await (await env.fetch(`${path}xsltview.html`)).text()),
      structureOf(String(expected)),
      path,
    )
  }
})
