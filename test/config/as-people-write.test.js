import assert from 'node:assert/strict'
import { test } from 'node:test'
import { p, project } from '../support/p.js'
import { settingsOf } from './support.js'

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
