import assert from 'node:assert/strict'
import { test } from 'node:test'
import { p, pJson, project } from '../support/p.js'

const cwd = project({
  'app.js': 'throw new Error("app code was run")',
  '.env': '# local\nSMTP_PASSWORD=s3cret-smtp',
  'dev.yaml': `DEFAULT: { port: 6543, db_password: s3cret-default }
pipeline: { pipeline: [access, map] }
filter:access: { use: "egg:Paste#translogger" }
composite:map: { /: site, /api: ./app.js#api }
app:site:
  use: ./app.js
  title: Books of \${TOWN}
  db.url: postgres://shop:s3cret/@url@db.example.com:5432/shop
  profile: http://example.com:8080/@ada
  mail: smtp \${SMTP_PASSWORD}
  dsn: shop/%(db_password)s
  odbc: Server=db;Pwd=a s3cret pair;Port=1
  stripe: { apiKey: s3cret-nested, region: eu }
  session.secret: s3cret-name
  pyramid.reload_template: true
server: { port: "%(port)s" }
pshel: {}
x-other-tool: { name: "%(its_own)s" }
x-remote: { repo: "https://s3cret0123456789abc@example.com/shop", header: Bearer s3cret0123456789abc, DBPASS: s3cret }
`,
  'broken.yaml': 'app:\n  use: ./app.js\n  password: "s3cret\n  b: [',
  'broken.toml': '[app]\npassword = s3cret',
  'broken.ini': '[app]\nuse = config:postgres://shop:s3cret@db/shop',
})
const options = { cwd, env: { TOWN: 'Ghent' } }

test('prints the tree, and each setting with its origin', async () => {
  const { status, stdout, stderr } = await p(['config', 'dev.yaml', 'port=7001'], options)
  assert.equal(status, 0, stderr)
  const lines = stdout.split('\n').map(line => line.replace(/(\S) {2,}(?=[\w.])/g, '$1 | '))
  assert.deepEqual(lines.slice(0, 4), [
    'filter access | egg:Paste#translogger | dev.yaml:3',
    '└─ urlmap map | dev.yaml:4',
    '   ├─ /api → app ./app.js#api | dev.yaml:4',
    '   └─ / → app site | ./app.js | dev.yaml:5',
  ])
  for (const line of [
    '  title = Books of Ghent | dev.yaml:7, from environment TOWN',
    '  db.url = postgres://shop:********@db.example.com:5432/shop | dev.yaml:8',
    '  profile = http://example.com:8080/@ada | dev.yaml:9',
    '  mail = smtp ******** | dev.yaml:10, from environment SMTP_PASSWORD at .env:2',
    '  dsn = shop/******** | dev.yaml:11, from %(db_password)s at dev.yaml:1',
    '    apiKey = ******** | dev.yaml:13',
    '  port = 7001 | dev.yaml:16, from variable port',
  ]) {
    assert.ok(lines.includes(line), `${line}\nis not in\n${stdout}`)
  }
  assert.doesNotMatch(stdout, /s3cret/)
  assert.match(stderr, /dev\.yaml:15: .*Did you mean "pyramid\.reload_templates"/)
  assert.match(stderr, /dev\.yaml:17: .*Did you mean "pshell"/)
})

test('--json gives the same as data, masked unless --show-secrets', async () => {
  const masked = await pJson(['config', 'dev.yaml'], options)
  assert.doesNotMatch(JSON.stringify(masked), /s3cret/)
  assert.deepEqual(masked.pipeline.next.mounts[1].app.settings.stripe.value, { apiKey: '********', region: 'eu' })
  assert.deepEqual(masked.sections['server:main'].port, {
    value: '6543',
    source: 'dev.yaml:16',
    from: [{ kind: 'key', name: 'port', source: 'dev.yaml:1' }],
  })
  const shown = await pJson(['config', 'dev.yaml#site', '--show-secrets'], options)
  assert.equal(shown.pipeline.settings['session.secret'].value, 's3cret-name')
})

test('--get prints one value', async () => {
  const get = (...args) => p(['config', 'dev.yaml', '--get', ...args], options)
  assert.equal((await get('stripe.apiKey')).stdout, '********\n')
  assert.equal((await get('stripe.apiKey', '--show-secrets')).stdout, 's3cret-nested\n')
  assert.equal((await get('server.port')).stdout, '6543\n')
  const missing = await get('titel')
  assert.deepEqual([missing.status, missing.stdout], [1, ''])
  assert.match(missing.stderr, /Did you mean "title"/)
})

test('errors exit 2 and show no secret', async () => {
  for (const file of ['broken.yaml', 'broken.toml', 'broken.ini']) {
    const { status, stdout, stderr } = await p(['config', file], options)
    assert.deepEqual([status, stdout], [2, ''])
    assert.match(stderr, new RegExp(`${file}:\\d`))
    assert.doesNotMatch(stderr, /s3cret/)
  }
})

test('a placeholder in our own advice is no secret', async () => {
  const { stderr } = await p(['config', 'dev.yaml', '-n', 'KEY=VALUE'], options)
  assert.match(stderr, /"KEY=VALUE"/)
})
