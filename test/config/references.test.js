import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { getAppSettings, getSettings } from 'pyramidion'
import { project } from '../support/p.js'
import { assertRefused, plain, settingsOf } from './support.js'

test('config: reaches across formats and folders, and the outer section wins', async () => {
  const folder = project({
    'dev.toml':
      '[DEFAULT]\nstage = "dev"\n[app]\nuse = "config:shared/base.yaml#site"\nsize = 2\n[server]\nuse = "config:shared/base.yaml"\nport = 1',
    'shared/base.yaml': `
app:site: { use: ./app.js, size: 1, data: "%(here)s/%(stage)s", pyramid.includes: [./audit.js, helmet] }
server: { host: 0.0.0.0, port: 2 }`,
  })
  assert.deepEqual(plain(await getAppSettings(join(folder, 'dev.toml'))), {
    size: 2,
    data: `${join(folder, 'shared')}/dev`,
    'pyramid.includes': [join(folder, 'shared/audit.js'), 'helmet'],
  })
  assert.deepEqual(plain(await getSettings(join(folder, 'dev.toml'), 'server')), { host: '0.0.0.0', port: 1 })
})

test('a section that uses a pipeline overrides the settings of its app', async () => {
  const text =
    '[app]\nuse = web\na = 2\n[pipeline:web]\npipeline = egg:Paste#translogger site\n[app:site]\nuse = ./x.js\na = 1\nb = 1'
  assert.deepEqual(await settingsOf({ 'a.ini': text }), { a: '2', b: '1' })
})

test('a factory key stands in for use', async () => {
  assert.deepEqual(await settingsOf({ 'a.ini': '[application:main]\npaste.app_factory = ./x.js:main\na = 1' }), {
    a: '1',
  })
})

test('config: references may go 32 deep', async () => {
  const chain = depth =>
    Object.fromEntries(
      Array.from({ length: depth + 1 }, (_, n) => [
        `${n}.ini`,
        `[app]\nuse = ${n < depth ? `config:${n + 1}.ini` : './x.js'}\nn = ${n}`,
      ]),
    )
  assert.deepEqual(await settingsOf(chain(32)), { n: '0' })
  await assertRefused(settingsOf(chain(33)), '32.ini:2', /limit of 32/)
})

const doubling = Array.from({ length: 40 }, (_, n) => `[composite:${n || 'main'}]\n/a = ${n + 1}\n/b = ${n + 1}`).join(
  '\n',
)
const faults = [
  [4, '[app]\nuse = other\n[app:other]\nuse = main', /cycle: app:main → app:other → app:main/],
  [2, '[app]\nuse = main', /cycle/],
  [2, '[app]\nuse = config:a.ini', /cycle/],
  [2, '[composite]\n/ = main', /cycle/],
  [2, '[app]\nuse = config:b.ini', /b\.ini does not exist/],
  [3, '[app]\nuse = ./x.js\n[pipeline]\npipeline = main', /ambiguous/],
  [
    2,
    '[pipeline]\npipeline = acess site\n[filter:access]\nuse = ./f.js\n[app:site]\nuse = ./x.js',
    /Did you mean "access"/,
  ],
  [
    2,
    '[pipeline]\npipeline = site log\n[filter:log]\nuse = ./f.js\n[app:site]\nuse = ./x.js',
    /filters first and its app last/,
  ],
  [3, '[pipeline]\npipeline = ./x.js\ntitle = x', /takes no settings/],
  [1, '[pipeline]\npipeline =', /has no "pipeline"/],
  [1, '[filter-app]\nuse = ./f.js', /has no "next"/],
  [2, '[app]\nuse = egg:Paste#translogger', /is a filter, but an app is needed/],
  [2, '[pipeline]\npipeline = pyramidion#translog ./x.js', /is not built in/],
  [2, '[composite]\nblog = ./x.js', /not an address/],
  [3, '[composite]\n/blog = ./x.js\n/blog/ = ./y.js', /duplicate of the mount/],
]
for (const [line, text, cause] of faults) {
  test(`refused: ${cause.source}`, () => assertRefused(settingsOf({ 'a.ini': text }), `a.ini:${line}`, cause))
}

test('a deployment that doubles at each section is refused', () =>
  assert.rejects(settingsOf({ 'a.ini': `${doubling}\n[app:40]\nuse = ./x.js` }), {
    exitCode: 2,
    message: /limit of 1000/,
  }))
