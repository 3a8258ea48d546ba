import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { getAppSettings } from 'pyramidion'
import { p, pJson, project } from '../support/p.js'

const SECRET = {
  json: '{"user":"ann","password":"s3cret","credentials":{"value":"s3cret"}}',
  inText: 'use {"apiKey": "s3cret"} here',
  yaml: 'user: ann\npassword: s3cret',
  pem: '-----BEGIN RSA PRIVATE KEY-----\ns3cret\ns3cret\n-----END RSA PRIVATE KEY-----',
  go: 'u:s3cret@tcp(h:3306)/db',
  socket: 'u:s3cret@unix(/run/db.sock)/db',
  bare: 'u:s3cret@db.example.com:5432',
  oracle: 'scott/s3cret@h',
  address: 'scott/s3cret@10.0.0.1:1521/orcl',
  jdbc: 'jdbc:oracle:thin:scott/s3cret@//h:1521/orcl',
  header: 'Basic s3cretYWJjZA==',
}
const PLAIN = {
  mail: 'mailto:ann@example.com',
  sender: 'Shop <shop@example.com>',
  repo: 'git@example.com:shop/site.git',
  package: '@shop/theme@1.2.0',
  action: 'shop/setup@v4',
  picture: 'img/logo@2x.png',
  data: '{ "a": [1, 2] }',
  plan: 'Basic subscriptions',
  certificate: '-----BEGIN CERTIFICATE-----\nabc\n-----END CERTIFICATE-----',
}

test('p config masks a secret by its shape, and nothing that only resembles one', async () => {
  const cwd = project({ 'app.js': '', 'dev.json': { app: { use: './app.js', ...SECRET, ...PLAIN } } })
  const { settings } = (await pJson(['config', 'dev.json'], { cwd })).pipeline
  for (const key of Object.keys(SECRET)) assert.match(settings[key].value, /^(?![^]*s3cret)[^]+\*{8}/)
  for (const [key, value] of Object.entries(PLAIN)) assert.equal(settings[key].value, value)
})

test('a parse error does not quote a password', async () => {
  for (const line of [
    'password: *s3cret',
    'password: !s3cret',
    'password:\n    *s3cret',
    'db: { token: !!s3cret x }',
    'pw: |s3cret',
  ]) {
    const file = join(project({ 'dev.yaml': `app:\n  ${line}\n` }), 'dev.yaml')
    await assert.rejects(getAppSettings(file), /^(?![^]*s3cret).*dev\.yaml:\d: /)
  }
})

const cwd = project({
  'app.js': `
    export function main(settings) {
      const { password, db, short } = settings
      const message = ['cannot connect', password, new URL(db).password, decodeURIComponent(new URL(db).password), short.pass, process.env.SHOP_TOKEN]
      const config = { user: 'ann', password: ['s3', 'cret-own'].join(''), given: password }
      throw Object.assign(new Error(message.join(' ')), { config, body: JSON.stringify(config) })
    }
    export const failing = settings => () => { throw new Error('refused ' + settings.password) }`,
  'dev.yaml': `
app: { use: ./app.js, password: 'a\\s3cret', db: "postgres://u:s3cret%21url@h/db", short: { pass: s3cr } }
app:page: { use: ./app.js#failing, password: s3cret-page, filter-with: "pyramidion#evalerror" }`,
})

test("a factory's error shows no secret of the settings, the environment or its own properties", async () => {
  for (const command of [
    ['routes', '--debug'],
    ['serve', '--debug', '--port=0'],
  ]) {
    const { status, stderr } = await p([...command, 'dev.yaml'], { cwd, env: { SHOP_TOKEN: 's3cret-env' } })
    assert.equal(status, 3)
    assert.match(stderr, /cannot connect \*{8}[^]*user: 'ann'/)
    assert.doesNotMatch(stderr, /s3cr/)
  }
})

test('nor does the error page', async () => {
  const { stdout } = await p(['request', 'dev.yaml#page', '/'], { cwd })
  assert.match(stdout, /Error: refused \*{8}/)
  assert.doesNotMatch(stdout, /s3cr/)
})
