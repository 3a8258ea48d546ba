import assert from 'node:assert/strict'
import { readdirSync } from 'node:fs'
import { describe, test } from 'node:test'
import { expressApp } from '../support/apps.js'
import { p, pJson, project } from '../support/p.js'

const ROUTES = `app.get('/', (req, res) => res.json(process.env.JWT_SECRET?.length))
if (process.env.GOOGLE_ID) app.get('/auth/google', (req, res) => res.end())`
const app = (startUp, files = {}) => project({ 'app.js': expressApp(`${startUp}\n${ROUTES}`), ...files })
const NEEDS_SECRET = "if (!process.env.JWT_SECRET) throw new Error('JWT_SECRET is required')"

describe('an app that lacks settings is listed', { concurrency: 2 }, () => {
  for (const [how, startUp, files, notice] of [
    [
      'from its example file',
      NEEDS_SECRET,
      { 'env-example': 'JWT_SECRET=abc\nGOOGLE_ID=\n' },
      /with the settings of env-example\. /,
    ],
    [
      'with a value for what the example leaves empty',
      NEEDS_SECRET,
      { '.env.sample': 'JWT_SECRET=\nGOOGLE_ID=' },
      /\.env\.sample and made-up values for JWT_SECRET\. /,
    ],
    [
      'when it keeps the values of .env to itself, and a library refuses an empty one',
      "import { readFileSync } from 'node:fs'\nimport { parseEnv } from 'node:util'\nconst all = { ...parseEnv(readFileSync('.env', 'utf8')), ...process.env }\nif (!all[['COOKIE', 'SECRET'].join('_')]) throw new Error('the secret must be longer')",
      { '.env.example': 'COOKIE_SECRET=' },
      /made-up values for COOKIE_SECRET\. /,
    ],
    [
      'when it prints what it lacks and exits',
      "const lacking = ['API_URL', 'JWT_SECRET'].filter(name => !process.env[name])\nif (lacking.length) { console.error('Missing: ' + lacking); process.exit(1) }\nnew URL(process.env.API_URL)",
      {},
      /made-up values for API_URL, JWT_SECRET\. /,
    ],
    [
      'when a library refuses undefined without naming the variable',
      "import { Strategy } from 'strategy'\nnew Strategy({\n  clientID: process.env.OAUTH_CLIENT,\n  scope: process.env.SCOPE || 'all',\n})",
      {
        'node_modules/strategy/package.json': { type: 'module', main: 'index.js' },
        'node_modules/strategy/index.js':
          "export class Strategy { constructor(o) { if (!o.clientID) throw new TypeError('Strategy requires a clientID option') } }",
      },
      /made-up values for OAUTH_CLIENT\. /,
    ],
    [
      'with values of the shape that it asks for',
      `if (!['red', 'blue'].includes(process.env.TEAM_COLOUR)) throw new Error('"TEAM_COLOUR" must be one of [red, blue]')
if (!(process.env.MAIL_RATE > 0 && process.env.MAIL_RATE < 9)) throw new Error('MAIL_RATE must be a number')`,
      {},
      /made-up values for TEAM_COLOUR, MAIL_RATE\. /,
    ],
    [
      'when it insists on finding .env',
      "import { readFileSync } from 'node:fs'\nreadFileSync('.env')",
      { '.env.example': 'A=1' },
      /settings of \.env\.example\. /,
    ],
  ]) {
    test(how, async () => {
      const cwd = app(startUp, files)
      const before = readdirSync(cwd)
      const { status, stdout, stderr } = await p(['routes', 'app.js', '--json'], { cwd })
      assert.equal(status, 0, stderr)
      assert.deepEqual(
        JSON.parse(stdout).map(({ pattern }) => pattern),
        ['/'],
      )
      assert.match(stderr, notice)
      assert.equal(stderr.split('\n').length, 2, stderr)
      assert.deepEqual(readdirSync(cwd), before)
    })
  }
})

describe('assumed settings', { concurrency: 2 }, () => {
  const cwd = app(NEEDS_SECRET, {
    '.env.example': 'JWT_SECRET=abc',
    'unset.yaml': 'app:\n  use: ./app.js\n  key: ${API_KEY}\n',
  })

  test('are a warning, and fail a gate unless --offline was chosen', async () => {
    const severity = async (flags, status) =>
      (await pJson(['check', ...flags], { cwd, status })).find(({ rule }) => rule === 'assumed').severity
    const gate = ['--require', 'x', '--except', '/']
    assert.deepEqual(
      [await severity([], 0), await severity(gate, 1), await severity([...gate, '--offline'], 0)],
      ['warning', 'error', 'warning'],
    )
  })

  test('are never used online, where the error names the variable and the file', async () => {
    for (const call of [
      ['routes', '--online'],
      ['request', '/'],
    ]) {
      const { status, stderr } = await p(call, { cwd })
      assert.equal(status, 3)
      assert.match(stderr, /seems to lack JWT_SECRET: copy \.env\.example to \.env/)
      assert.doesNotMatch(stderr, /Correct the code/)
    }
  })

  test('serve request and shell under --offline', async () => {
    assert.equal((await p(['request', '--offline', '/'], { cwd })).stdout, '3')
    assert.equal(
      (await p(['shell', '-e', 'process.env.JWT_SECRET'], { cwd, env: { P_SERVICES: 'offline' } })).stdout,
      'abc\n',
    )
  })

  test("fill a deployment file's variable only under --offline", async () => {
    assert.equal((await p(['routes', 'unset.yaml'], { cwd })).status, 2)
    assert.match((await p(['routes', 'unset.yaml', '--offline'], { cwd })).stderr, /made-up values for API_KEY\./)
  })

  test('do not hide a fault of the code', async () => {
    const { status, stderr } = await p(['routes'], {
      cwd: app("console.log('starting')\nnoSuchFunction()", { '.env.example': 'A=' }),
    })
    assert.equal(status, 3)
    assert.match(stderr, /^Using .*\nstarting\nerror: app\.js:4: .*noSuchFunction is not defined/)
  })
})

test('a file that has to be copied is named', async () => {
  const { stderr } = await p(['routes'], { cwd: app("import './config.js'", { 'config.js.example': '' }) })
  assert.match(stderr, /Copy config\.js\.example to config\.js/)
})
