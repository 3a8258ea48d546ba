import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { DOMParser } from '@xmldom/xmldom'
import { HttpResponse } from 'pyramidion'
import { p, project } from '../../../support/p.js'
import { inputApp } from './support.js'

const JSON_TYPE = 'application/json'
const withSettings = (settings, view) => inputApp({ pyramid_input: settings }, view)

test('enabled', async () => {
  const { status, input } = await (await withSettings({ enabled: 'false' }))('/?a=1', JSON_TYPE, '{')
  assert.deepEqual([status, input], [200, undefined])
})

test('attribute-name', async () => {
  const send = await withSettings({ 'attribute-name': 'data' }, request => request.data.a)
  assert.deepEqual(await send('/?a=1'), { status: 200, text: '1', input: undefined })
  await assert.rejects(withSettings({ 'attribute-name': 'params' }), /already has "params"/)
})

test('combine.deep', async () => {
  const send = await withSettings({ combine: { deep: false } })
  assert.deepEqual((await send('/?q=1&d.a=1', JSON_TYPE, '{"d":{"b":2}}')).input, { q: '1', d: { b: 2 } })
})

test('include and exclude', async () => {
  const send = await withSettings({ include: '/api/** /one/*', exclude: ['/api/raw/**'] })
  const paths = {
    '/api/': true,
    '/api/.a/b': true,
    '/%61pi/a': true,
    '/one/a': true,
    '/one/a/b': false,
    '/api/raw/a': false,
    '/': false,
  }
  for (const [path, isRead] of Object.entries(paths)) assert.equal((await send(path)).input !== undefined, isRead, path)
  assert.deepEqual((await (await withSettings({ include: '/**' }))('/')).input, {})
})

test('require-dict', async () => {
  const send = await withSettings({ 'require-dict': false })
  assert.deepEqual((await send('/', JSON_TYPE, '[1]')).input, [1])
  assert.deepEqual((await send('/?a=1', JSON_TYPE, '[1]')).input, [{ a: '1' }, 1])
})

test('fail-unknown, and a format that is switched off', async () => {
  for (const [format, body] of [
    ['json', '{"a":1}'],
    ['yaml', 'a: 1'],
    ['xml', '<a/>'],
  ]) {
    const off = { [`${format}.enable`]: false }
    assert.equal((await (await withSettings(off))('/', `text/${format}`, body)).status, 400)
    const lenient = await withSettings({ ...off, 'fail-unknown': false }, request => request.text())
    assert.deepEqual(await lenient('/?q=1', `text/${format}`, body), { status: 200, text: body, input: { q: '1' } })
  }
})

test('max-index and yaml.max-tokens', async () => {
  const send = await withSettings({ 'max-index': '5', 'yaml.max-tokens': 20 })
  assert.deepEqual([(await send('/?a-5=x')).status, (await send('/?a-6=x')).status], [200, 400])
  assert.equal((await send('/', 'text/yaml', 'a: [1, 2]')).status, 200)
  assert.match((await send('/', 'text/yaml', `a: [${'1, '.repeat(20)}]`)).text, /^413[^]*20 tokens/)
})

test('error-handler', async () => {
  const handler = (request, error) => new HttpResponse(`${request.path} ${error.status}`, { status: 422 })
  const send = await withSettings({ 'error-handler': handler })
  assert.deepEqual(await send('/a', JSON_TYPE, '{'), { status: 422, text: '/a 400', input: undefined })
})

test("a parser of the app's own gives data, or for XML a DOM, and its error is a 400", async () => {
  const send = await withSettings({
    'yaml.parser': text => JSON.parse(text),
    'xml.parser': text => new DOMParser().parseFromString(text.toUpperCase(), 'text/xml'),
  })
  assert.deepEqual((await send('/', 'text/xml', '<a>b</a>')).input, { A: 'B' })
  assert.deepEqual((await send('/', 'text/yaml', '{"a":1}')).input, { a: 1 })
  assert.equal((await send('/', 'text/yaml', 'a: 1')).status, 400)
})

test('a misspelt setting is refused', async () => {
  await assert.rejects(withSettings({ 'requre-dict': false }), /Did you mean "pyramid_input.require-dict"/)
})

test('a deployment file switches the add-on on, and names a parser relative to itself', async () => {
  const cwd = project({
    'conf/dev.ini':
      '[app:main]\nuse = ../app.js\npyramid.includes = pyramidion/input\npyramid_input.json.parser = ./parse.js#parse\n',
    'conf/parse.js': 'export const parse = text => ({ length: text.length })',
    'app.js': `import { Configurator } from 'pyramidion'
      export function main(settings) {
        const config = new Configurator({ settings })
        config.addView(request => request.input, { renderer: 'json' })
        return config.makeApp()
      }`,
  })
  const args = ['request', join('conf', 'dev.ini'), '/?a-0=x', '-m', 'POST', '--header', `Content-Type:${JSON_TYPE}`]
  const { stdout, stderr } = await p(args, { cwd, input: 'abc' })
  assert.equal(stdout.trim(), '{"a":["x"],"length":3}', stderr)
})
