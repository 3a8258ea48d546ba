import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { loadZcml } from 'pyramidion/zcml'
import { clientFor, textOf } from '../../../support/client-for.js'
import { project, write } from '../../../support/p.js'

const folder = project({ 'views.js': "export const home = () => 'home'", 'private.txt': 'private' })

function load(content) {
  write(folder, { 'site.zcml': content })
  return clientFor(config => loadZcml(config, join(folder, 'site.zcml')))
}

const HOME = '<view view=".views.home" renderer="string" />'

test('a mistake names its line and its cause', async () => {
  const cases = [
    ['<veiw view=".views.home" />', /site\.zcml:3: <veiw> is no ZCML directive\.\nDid you mean "view"/],
    ['<view view=".views.hom" />', /site\.zcml:3: .*views\.js has no export named "hom"\.\nDid you mean "home"/],
    ['<view view=".pages.home" />', /site\.zcml:3: There is no file .*pages\./],
    ['<view name="a" />', /site\.zcml:3: <view> needs the attribute "view"/],
    ['<view view=".views.home" permision="edit" />', /site\.zcml:3: .*permision/],
    ['<view view=".views.home" route_name="nowhere" />', /site\.zcml:3: .*nowhere/],
    ['<view view=".views.home" xhr="perhaps" />', /site\.zcml:3: "perhaps" is no value for xhr/],
    ['<route name="a" />', /site\.zcml:3: <route> needs the attribute "pattern"/],
    ['<static name="a" path="." max_age="1" />', /site\.zcml:3: <static> has no attribute "max_age"/],
    ['<include file="more.zcml" />', /site\.zcml:3: There is no file .*more\.zcml/],
    [`<route name="a" pattern="/a">\n${HOME}</route>`, /site\.zcml:4: <route> cannot hold <view>/],
    ['view name="a" />', /site\.zcml:3: The text "view name="a" \/>" stands outside any tag/],
    ['<view view=.views.home />', /site\.zcml:3: The XML is not well-formed/],
    ['<view name="a" name="b" />', /site\.zcml:3: The XML is not well-formed/],
    [`${HOME}\n${HOME}`, /site\.zcml:3\b[^]*site\.zcml:4\b/],
  ]
  for (const [line, message] of cases)
    await assert.rejects(load(`<configure>\n<!-- <a> -->\n${line}\n</configure>`), message)
  const unawaited = config => void loadZcml(config, 'absent.zcml')
  await assert.rejects(clientFor(unawaited), /There is no file .*absent\.zcml/)
  await assert.rejects(load(''), /site\.zcml:1: The XML is not well-formed/)
  await assert.rejects(
    clientFor(config => loadZcml(config, 'absent.zcml')),
    /bad-files\.test\.js:\d+: There is no file .*absent\.zcml/,
  )
})

test('no entity is expanded and nothing is opened', async () => {
  for (const entity of ['"text"', 'SYSTEM "private.txt"']) {
    await assert.rejects(
      load(`<!DOCTYPE configure [\n<!ENTITY a ${entity}>]><configure>&a;</configure>`),
      /site\.zcml:2: The file declares an entity/,
    )
  }
  const client = await load(`<!DOCTYPE configure SYSTEM "private.txt"><configure>${HOME}</configure>`)
  assert.equal(await textOf(client.get('/')), 'home')
})

test('nesting and size are bounded', async () => {
  const nested = depth => '<configure>'.repeat(depth) + '</configure>'.repeat(depth)
  await load(nested(100))
  for (const depth of [101, 200_000]) await assert.rejects(load(nested(depth)), /limit of 100 levels/)
  await assert.rejects(load(' '.repeat(10 * 2 ** 20 + 1)), /limit of 10 MiB/)
})

test('a file reads the same however it was saved', async () => {
  const text = encoding =>
    `<?xml version="1.0" encoding="${encoding}"?>\r\n<configure>\r\n<view name="café" view=" .views.home " renderer="string"/></configure>`
  const files = [
    `\ufeff${text('UTF-8')}`,
    `\n\n${text('UTF-8')}`,
    text('UTF-16'),
    Buffer.from(`\ufeff${text('UTF-16')}`, 'utf16le'),
    Buffer.from(text('ISO-8859-1'), 'latin1'),
  ]
  for (const file of files) assert.equal(await textOf((await load(file)).get('/café')), 'home')
  await assert.rejects(load(Buffer.from(text('UTF-8'), 'latin1')), /site\.zcml:3: The text cannot be read as UTF-8/)
})
