import assert from 'node:assert/strict'
import { join, relative, sep } from 'node:path'
import { test } from 'node:test'
import { getAppSettings } from 'pyramidion'
import { answerOf, answering } from '../load/support.js'
import { p, project } from '../support/p.js'

/** A folder given as the URI is searched as the working directory is when the URI is left out. */
async function foundIn(manifest, names, more = {}) {
  const empty = Object.fromEntries(names.map(name => [name, '']))
  const folder = project({ ...empty, 'package.json': manifest, ...more })
  return relative(folder, (await getAppSettings(folder))[Symbol.for('pyramidion.settingsFile')]).replaceAll(sep, '/')
}

// The first file is the right answer. `app.js` and `src/index.js` would be taken if the script were not understood.
const starts = [
  ['node api.js', ['api.js']],
  ['node api', ['api.js']],
  ['node .', ['index.js']],
  ['node "my api/run.js" --port 80 other.js', ['my api/run.js', 'other.js']],
  ['cross-env X=1 node --env-file=.env -r dotenv/config ./bin/www', ['bin/www', '.env']],
  ['NODE_OPTIONS="--require ./trace.js" node --import ./trace.js --watch api.js', ['api.js', 'trace.js']],
  ['set DEBUG=shop:* & node .\\bin\\www', ['bin/www']],
  ['node scripts/migrate.js && node api.js | pino-pretty', ['api.js', 'scripts/migrate.js']],
  ['node api.js && node notify.js', ['api.js', 'notify.js']],
  [
    'node web.js && node index.js',
    ['web.js', 'index.js'],
    { 'web.js': 'app.listen(80)', 'index.js': '// app.listen(80)' },
  ],
  ['node api.js > out.js 2>&1 # or node other.js', ['api.js', 'out.js', 'other.js']],
  [
    'tsc -p tsconfig.api.json && node gen/api.js',
    ['backend/api.ts'],
    { 'tsconfig.api.json': { compilerOptions: { outDir: 'gen', rootDir: 'backend' } } },
  ],
  [
    'wrangler dev',
    ['src/worker.ts', 'old.ts'],
    { 'wrangler.jsonc': '{\n/*\n"main": "old.ts"\n*/ "main": "src/worker.ts", }' },
  ],
  ['tsx watch --tsconfig tsconfig.app.json api/run.ts', ['api/run.ts']],
  ['ts-node-dev --respawn --transpile-only -r tsconfig-paths/register api.ts', ['api.ts']],
  ['dotenv -e .env.local -- npx tsx api.ts', ['api.ts']],
  ['bun run --hot api.ts', ['api.ts']],
  ['fastify start -l info -w -P api.js', ['api.js']],
  ['npm run build:ts && fastify start -l info dist/api.js', ['src/api.ts']],
  ['nodemon --watch lib -e ts,json --exec ts-node api.ts', ['api.ts', 'lib/index.js']],
  ['nodemon --exec "node --loader ts-node/esm api.ts"', ['api.ts']],
  ['nodemon', ['api.ts'], { 'nodemon.json': { exec: 'ts-node ./api.ts' } }],
  ['nest start --watch', ['src/main.ts']],
  ['nest start', ['apps/api/src/boot.ts'], { 'nest-cli.json': { sourceRoot: 'apps/api/src', entryFile: 'boot' } }],
  [
    'nest start admin',
    ['apps/admin/main.ts'],
    { 'nest-cli.json': { projects: { admin: { sourceRoot: 'apps/admin' } } } },
  ],
  ['node dist/api.js', ['src/api.ts', 'dist/api.js']],
  ['node dist/api', ['src/api.ts']],
  ['node dist/src/api.js', ['src/api.ts']],
  ['node dist/api.js', ['dist/api.js']],
  [
    'node target/js/api.js',
    ['src/api.ts'],
    { 'tsconfig.json': '{ // note\n"compilerOptions": { "outDir": "./target/js", }, }' },
  ],
  [
    'node gen/api.js',
    ['backend/api.ts'],
    { 'tsconfig.json': { compilerOptions: { outDir: 'gen', rootDir: 'backend' } } },
  ],
  ['node lib/api.js', ['lib/api.js', 'api.js']],
  ['node api.js', ['api.ts', 'api.js']],
  ['npm run other', ['other.js']],
  ['yarn other', ['other.js']],
  ['run-p build:ts other', ['other.js']],
  ['concurrently -k "tsc -w" "npm:other"', ['other.js']],
  ['tsc-watch --onSuccess "node dist/api.js"', ['src/api.ts']],
  ['pm2 start api.js --name shop', ['api.js']],
  ['cd backend && node api.js', ['backend/api.js', 'api.js']],
  ['cd backend && npm start', ['backend/api.js'], { 'backend/package.json': { scripts: { start: 'node api.js' } } }],
  [
    'npm run live --prefix backend',
    ['backend/src/api.ts'],
    { 'backend/package.json': { scripts: { live: 'node dist/api.js' } } },
  ],
  ['wrangler dev', ['src/worker.ts'], { 'wrangler.toml': 'name = "shop"\nmain = "src/worker.ts"' }],
  ['vite', ['src/index.js'], { 'src/main.tsx': "import { createRoot } from 'react-dom/client'\n" }],
  [
    'vite dev',
    ['src/main.tsx'],
    { 'src/main.tsx': "import { renderToString } from 'react-dom/server'\nimport './page.css'\n" },
  ],
  ['./run', ['src/index.js'], { run: '#!/usr/bin/env bash\n' }],
  ['vite', ['src/worker.ts'], { 'wrangler.json': { main: 'src/worker.ts' } }],
  ['npm start', ['src/index.js']],
  ['node missing.js', ['src/index.js']],
]
for (const [start, names, more] of starts) {
  test(`"${start}" starts ${names[0]}`, async () => {
    const scripts = { start, other: 'node other.js', 'build:ts': 'tsc' }
    assert.equal(await foundIn({ scripts }, [...names, 'app.js', 'src/index.js'], more), names[0])
  })
}

test('a build without a rootDir leads to the folder that holds its source', async () => {
  const names = ['backend/api.ts', 'dist/api.js', 'public/api.ts', 'assets/api.js']
  const tsconfig = { 'tsconfig.json': { compilerOptions: { outDir: 'dist' } } }
  assert.equal(await foundIn({ scripts: { start: 'node dist/api.js' } }, names, tsconfig), 'backend/api.ts')
})

test('a deployment file wins over the scripts, they over main, and main over the usual files', async () => {
  const names = ['dev.js', 'named.js', 'server.js']
  const manifest = { main: 'named.js', scripts: { start: 'vite', dev: 'node dev.js' } }
  const app = '[app]\nuse = ./x.js'
  assert.equal(await foundIn(manifest, names, { 'dev.ini': app, 'development.ini': app }), 'development.ini')
  assert.equal(await foundIn(manifest, names, { 'dev.INI': app, 'dev.db': '' }), 'dev.INI')
  assert.equal(await foundIn(manifest, names), 'dev.js')
  assert.equal(await foundIn({ main: 'named.js' }, names), 'named.js')
  assert.equal(await foundIn({ main: 'index.js' }, names), 'server.js')
  await assert.rejects(foundIn({}, ['notes.txt']), { exitCode: 2, message: /Found no app/ })
})

test("the env files of the module's own script are read, but never production's", async () => {
  const scripts = { start: 'node --env-file=.env.production api.js', dev: 'node --env-file .env.local api.js' }
  const cwd = project({
    'package.json': { type: 'module', scripts },
    'api.js': answering('[process.env.STAGE, process.env.SHARED, process.env.IS_LIVE]'),
    '.env.local': 'STAGE=local',
    '.env.production': 'IS_LIVE=1',
    '.env': 'STAGE=plain\nSHARED=1',
  })
  assert.deepEqual(await answerOf(cwd, 'api.js'), ['local', '1', null])
})

test('at the root of a monorepo, the one workspace with a server is taken', async () => {
  const api = { scripts: { dev: 'tsx watch run.ts' }, dependencies: { hono: '*' } }
  const members = {
    'pnpm-workspace.yaml': "packages:\n  - 'modules/*'\n",
    'modules/api/package.json': api,
    'modules/auth/package.json': { main: 'index.ts', dependencies: { hono: '*' } },
    'modules/web/package.json': { scripts: { dev: 'node build.js' } },
  }
  const names = ['modules/api/run.ts', 'modules/auth/index.ts', 'modules/web/build.js']
  const manifest = { scripts: { dev: 'pnpm --filter api dev' } }
  assert.equal(await foundIn(manifest, names, members), 'modules/api/run.ts')
  await assert.rejects(foundIn(manifest, [...names, 'backend/run.ts'], { ...members, 'backend/package.json': api }), {
    message: /several apps .*: modules\/api, backend\./,
  })
})

test("an app gets its development script's variables and preloads, beneath .env", async () => {
  const cwd = project({
    'package.json': {
      scripts: {
        start: 'NODE_ENV=production LIVE=1 node api.js',
        dev: 'cross-env MODE=script SHOP=script NODE_PATH=lib npm run watch',
        watch: 'nodemon -r ./globals.js -r ./tracing.js api.js',
      },
    },
    '.env': 'SHOP=file',
    'nodemon.json': { env: { DEPTH: 2 } },
    'globals.js': "globalThis.preloaded = 'preloaded'",
    'tracing.js': "throw new Error('not wanted')",
    'lib/words.js': "module.exports = 'found'",
    'api.js': "require('./app').listen(3000)",
    'app.js': `const { MODE, SHOP, DEPTH, LIVE } = process.env
      module.exports = require('http').createServer((req, res) => res.end([MODE, SHOP, DEPTH, LIVE, preloaded, require('words')].join()))`,
  })
  for (const uri of [[], ['app.js']]) {
    const { stdout, stderr } = await p(['request', ...uri, '/'], { cwd })
    assert.equal(stdout, 'script,file,2,,preloaded,found', stderr)
  }
})

test('a command says which URI it found, also from a subfolder; P_CONFIG comes first', async () => {
  const cwd = project({
    'dev.ini': '[app]\nuse = ./x.js\nis = dev',
    'live.ini': '[app:b]\nuse = ./x.js\nis = live',
    'docs/a.md': '',
  })
  const found = await p(['config', '--get', 'is'], { cwd: join(cwd, 'docs') })
  assert.equal(found.stdout, 'dev\n')
  assert.match(found.stderr, /^.*\.\.\/dev\.ini.*\n$/)
  const given = await p(['config', '--get', 'is'], { cwd, env: { P_CONFIG: 'live.ini#b' } })
  assert.equal(given.stdout, 'live\n')
  assert.match(given.stderr, /P_CONFIG/)
})
