import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { getAppSettings, getSettings } from 'pyramidion'
import { project } from '../support/p.js'
import { assertRefused, plain, settingsOf } from './support.js'

const ini = (app, defaults = '') => ({ 'a.ini': `[app]\nuse = ./x.js\n${app}\n[DEFAULT]\n${defaults}` })

test('a name is read from the section, then the variables, then DEFAULT', async () => {
  const files = ini('a = section\nall = %(a)s %(b)s %(c)s', 'a = default\nb = default\nc = default')
  assert.deepEqual(await settingsOf(files, { vars: { a: 'variable', b: 'variable' } }), {
    a: 'section',
    all: 'section variable default',
  })
})

test("in a key's own value its name skips the section", async () => {
  const files = ini('port = %(port)s', 'port = 6543')
  assert.deepEqual(await settingsOf(files), { port: '6543' })
  assert.deepEqual(await settingsOf(files, { vars: { port: '7001' } }), { port: '7001' })
  await assertRefused(settingsOf(ini('port = %(port)s')), 'a.ini:3', /names no variable.*\n.*port=…/)
})

test('a lone % or $ is itself, and text from outside is not expanded again', async () => {
  process.env.ODD_TEXT = 'x%y %%(here)s ${HOME}'
  const files = ini('a = %s a%40b 100%% $5 $${HOME} %%(here)s\nb = ${ODD_TEXT}\nc = %(b)s\nd = %(given)s')
  assert.deepEqual(await settingsOf(files, { vars: { given: '50%%' } }), {
    a: '%s a%40b 100% $5 ${HOME} %(here)s',
    b: process.env.ODD_TEXT,
    c: process.env.ODD_TEXT,
    d: '50%%',
  })
})

test('a fallback stands in for an unset or empty variable, and may hold references', async () => {
  Object.assign(process.env, { IS_SET: 'set', IS_EMPTY: '' })
  const files = ini(
    'a = ${UNSET_A:-${UNSET_B:-%(c)s}}!\nb = ${IS_SET:-%(unknown)s}\nc = ${IS_EMPTY:-{"x": 1}}\nd = [${IS_EMPTY}${UNSET_A:-}]',
  )
  assert.deepEqual(await settingsOf(files), { a: '{"x": 1}!', b: 'set', c: '{"x": 1}', d: '[]' })
})

test('.env fills in only what the environment lacks', async () => {
  process.env.FROM_BOTH = 'process'
  const files = { ...ini('a = ${FROM_BOTH} ${FROM_FILE}'), '.env': 'FROM_BOTH=file\nFROM_FILE=file' }
  assert.deepEqual(await settingsOf(files), { a: 'process file' })
  assert.equal(process.env.FROM_FILE, undefined, 'reading settings changes nothing')
})

test('a folder named .env is no fault', async () => {
  assert.deepEqual(await settingsOf({ ...ini('a = 1'), '.env/pyvenv.cfg': '' }), { a: '1' })
})

test('nested values are expanded, and can be referred to', async () => {
  const folder = project({
    'a.yaml': `
DEFAULT: { hosts: [a, b], port: 80 }
app:
  use: ./x.js
  db: { name: shop, files: ["%(here)s/%(db.name)s.db"] }
  hosts: "%(hosts)s"
  port: "%(port)s"`,
  })
  assert.deepEqual(plain(await getAppSettings(join(folder, 'a.yaml'))), {
    db: { name: 'shop', files: [`${folder}/shop.db`] },
    hosts: ['a', 'b'],
    port: '80',
  })
})

test('only the sections and keys that are used need their variables', async () => {
  const files = {
    'a.ini': '[app:base]\nuse = ./x.js\ndb = ${UNSET_DB}\n[app]\nuse = base\ndb = memory\n[server]\nport = %(port)s',
  }
  assert.deepEqual(await settingsOf(files), { db: 'memory' })
  await assertRefused(getSettings(join(project(files), 'a.ini'), 'server'), 'a.ini:8', /%\(port\)s/)
})

test('faults name their line', async () => {
  await assertRefused(settingsOf(ini('a = ${UNSET_NAME}')), 'a.ini:3', /UNSET_NAME is not set/)
  await assertRefused(settingsOf(ini('a = ${UNSET_NAME:-x')), 'a.ini:3', /no closing brace/)
  await assertRefused(settingsOf(ini('a = %(prot)s', 'port = 1')), 'a.ini:3', /Did you mean "port"/)
  await assertRefused(settingsOf(ini('a = %(b)s\nb = %(a)s')), 'a.ini:3', /cycle: a → b → a/)
  await assertRefused(settingsOf(ini('get a = bsae', 'base = 1')), 'a.ini:3', /Did you mean "base"/)
  await assertRefused(
    settingsOf({ 'a.yaml': 'app:\n  use: ./x.js\n  db:\n    - ok\n    - ${UNSET_NAME}' }),
    'a.yaml:5',
    /not set/,
  )
})

test('substitution that grows or nests without bound is refused', async () => {
  const chain = (count, valueOf) =>
    Array.from({ length: count }, (_, n) => `k${n} = ${valueOf(`%(k${n + 1})s`)}`).join('\n') + `\nk${count} = x`
  await assert.rejects(settingsOf(ini(chain(60, next => next + next))), /limit of 10 MiB/)
  await assert.rejects(settingsOf(ini(chain(20_000, next => next))), /limit of 100/)
  await assert.rejects(settingsOf(ini(`a = ${'${A:-'.repeat(50_000)}`)), /limit of 100/)
})
