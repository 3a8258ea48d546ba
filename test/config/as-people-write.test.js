import assert from 'node:assert/strict'
import { test } from 'node:test'
import { p, project } from '../support/p.js'
import { assertRefused, settingsOf } from './support.js'

test('quotes around a spec, and a comment after one, are read as they are meant', async () => {
  for (const use of ['"inner"', "'inner'", 'inner  # the shop', 'inner ;shop', '"inner" # see ./notes']) {
    const text = `[pipeline:main]\npipeline = site  # nothing before it\n[app:site]\nuse = ${use}\n[app:inner]\nuse = ./app.js\na = 1 # kept`
    assert.deepEqual(await settingsOf({ 'a.ini': text }), { a: '1 # kept' })
  }
})

test('--get needs only the variables of the section that it asks for', async () => {
  const cwd = project({ 'a.yaml': 'app: { use: ./app.js, title: Shop }\nserver: { port: "${UNSET_PORT}" }' })
  const [title, port] = await Promise.all(
    ['title', 'server.port'].map(key => p(['config', 'a.yaml', '--get', key], { cwd })),
  )
  assert.equal(title.stdout, 'Shop\n')
  assert.match(port.stderr, /a\.yaml:2: The environment variable UNSET_PORT is not set/)
})

test('a long JSON list reads like a short one', async () => {
  const file = last => ({
    'a.json': `{"app": {"use": "./app.js", "list": [\n${'{"a": "x:]"},\n'.repeat(500)}${last}\n],\n"b": "%(c)s"}}`,
  })
  const read = last => settingsOf(file(last), { vars: { c: 'd' } })
  assert.deepEqual((await read('{"a": "%(c)s"}')).list.slice(-2), [{ a: 'x:]' }, { a: 'd' }])
  assert.equal((await read('9007199254740993')).list.at(-1), 9007199254740993n)
  await assertRefused(read('{"a": 1, "a": 2}'), 'a.json:502', /Duplicate key "a"/)
  await assertRefused(read('{"a": "%(none)s"}'), 'a.json:502', /names no key/)
  await assertRefused(read('1,'), 'a.json:503', /Bad JSON/)
  await assertRefused(read('['.repeat(98) + ']'.repeat(98)), 'a.json:502', /nested deeper/)
  await assertRefused(settingsOf(file('1')), 'a.json:504', /names no key/)
})
