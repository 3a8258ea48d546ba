// The app gets what its own start script and tsconfig would give it.
import assert from 'node:assert/strict'
import { mkdirSync, symlinkSync, utimesSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { p, project, write } from '../support/p.js'
import { answerOf, answering } from './support.js'

function link(cwd, name, folder) {
  mkdirSync(join(cwd, 'node_modules'), { recursive: true })
  symlinkSync(join(cwd, folder), join(cwd, 'node_modules', name), 'junction')
}

for (const dev of ['tsx --tsconfig server.json app.ts', 'TS_NODE_PROJECT=server.json nodemon app.ts']) {
  test(`"${dev}" chooses the tsconfig`, async () => {
    const cwd = project({
      'package.json': { type: 'module', scripts: { dev } },
      'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./client/*'] } } },
      'server.json': { compilerOptions: { paths: { '@/*': ['./server/*'] } } },
      'client/side.ts': 'export default "client"',
      'server/side.ts': 'export default "server"',
      'app.ts': `import side from '@/side'\n${answering('side')}`,
    })
    assert.equal(await answerOf(cwd, 'app.ts'), 'server')
  })
}

for (const type of ['module', 'commonjs']) {
  test(`source wins over a build by a condition or by an outDir, in a ${type} package`, async () => {
    const workspace = (name, manifest, more) => ({
      [`packages/${name}/package.json`]: { name, type, ...manifest },
      [`packages/${name}/src/index.ts`]: `export const ${name}: string = 'source'`,
      ...more,
    })
    const stale = name => ({ [`packages/${name}/dist/index.js`]: 'throw new Error("a stale build")' })
    const outDir = name => ({ [`packages/${name}/tsconfig.json`]: { compilerOptions: { outDir: 'dist' } } })
    const exports = condition => ({ exports: { [condition]: './src/index.ts', default: './dist/index.js' } })
    const cwd = project({
      'package.json': {
        type,
        imports: { '#own': './out/own.js' },
        scripts: { dev: 'tsx --conditions=source src/app.ts' },
      },
      'tsconfig.json': { compilerOptions: { customConditions: ['@shop/source'], outDir: 'out' } },
      ...workspace('a', exports('source'), stale('a')),
      ...workspace('b', exports('@shop/source'), stale('b')),
      ...workspace('c', { main: 'dist/index.js' }, { ...stale('c'), ...outDir('c') }),
      ...workspace('d', { exports: './dist/index.js' }, outDir('d')),
      'out/own.js': 'throw new Error("a stale build")',
      'src/own.ts': 'export const own = "source"',
      'src/app.ts': `${[...'abcd'].map(name => `import { ${name} } from '${name}'\n`).join('')}import { own } from '#own'
        ${answering('[a, b, c, d, own]')}`,
    })
    for (const name of 'abcd') link(cwd, name, `packages/${name}`)
    assert.deepEqual(await answerOf(cwd, 'src/app.ts'), Array(5).fill('source'))
  })
}

test('a build that the user names is loaded, and said to be stale if it is', async () => {
  const cwd = project({
    'tsconfig.json': { compilerOptions: { outDir: 'dist' } },
    'src/app.ts': answering('"source"'),
    'src/more/added.ts': '',
    'dist/app.js': `import { word } from './more/word.js'\n${answering('word')}`,
    'dist/more/word.js': 'export const word = "build"',
  })
  const touch = (file, seconds) => utimesSync(join(cwd, file), seconds, seconds)
  touch('src/app.ts', 1000)
  touch('src/more/added.ts', 1000)
  const fresh = await p(['request', 'dist/app.js', '/'], { cwd })
  assert.deepEqual([fresh.stdout, fresh.stderr], ['"build"', ''])
  touch('src/more/added.ts', Date.now() / 1000 + 60)
  const stale = await p(['request', 'dist/app.js', '/'], { cwd })
  assert.equal(stale.stdout, '"build"')
  assert.match(stale.stderr, /dist\/app\.js may be a stale build: src\/more\/added\.ts is newer/)
})

test("the app's arguments are its script's and those after --, also later", async () => {
  const cwd = project({
    'package.json': {
      type: 'module',
      scripts: { start: 'npm run go -- --port ${UNSET_PORT:-80}', go: 'node main --with-admin' },
    },
    'main.js': `const first = process.argv.slice(2)\n${answering('[first, process.argv.slice(2)]')}`,
  })
  const { stdout, stderr } = await p(['request', '--timeout', '30', '/', '--', '--more'], { cwd })
  const args = ['--with-admin', '--port', '80', '--more']
  assert.deepEqual(JSON.parse(stdout || stderr), [args, args])
})

test('preloads are run, and what is left out of the script is named', async () => {
  const cwd = project({
    'package.json': {
      type: 'module',
      scripts: {
        dev: 'SHA=$(git rev-parse HEAD) doppler run -- node --preserve-symlinks --import ./hooks.js --import ./setup.ts --import ./agent.js app.ts',
      },
    },
    'hooks.js': "import { register } from 'node:module'\nregister('ts-node/esm', import.meta.url)",
    'setup.ts': '// This is no @sentry/node.\nglobalThis.ready = true as boolean',
    'agent.js': "import '@sentry/node'",
    'app.ts': answering('[globalThis.ready, process.env.SHA]'),
  })
  const { stdout, stderr } = await p(['request', 'app.ts', '/'], { cwd })
  assert.equal(stdout, '[true,null]', stderr)
  assert.match(stderr, /Left out of the dev script: .*doppler.*SHA.*agent\.js.*--preserve-symlinks/s)
})

test('an installed package wins over a file of its name that baseUrl or * would find, and is loaded once', async () => {
  const cwd = project({
    'package.json': {},
    'tsconfig.json': {
      compilerOptions: { baseUrl: './', paths: { '*': ['./*', 'node_modules/*'], settings: ['./settings.json'] } },
    },
    'newrelic.js': 'module.exports = "its settings"',
    'config.json': '"its settings"',
    'settings.json': '"named"',
    'entities/index.ts': 'export default "own"',
    'node_modules/newrelic/index.js': 'module.exports = "installed"',
    'node_modules/config/index.js': 'module.exports = "installed"',
    'node_modules/entities/index.js': 'module.exports = "installed"',
    'node_modules/settings/index.js': 'module.exports = "installed"',
    'node_modules/once/package.json': { main: 'lib/main.js' },
    'node_modules/once/lib/main.js': 'module.exports = "main"',
    'node_modules/once/index.js': 'module.exports = "a second copy"',
    'app.ts': `import entities from 'entities'
      ${answering("[require('newrelic'), require('config'), require('settings'), entities, require('once')]")}`,
  })
  assert.deepEqual(await answerOf(cwd, 'app.ts'), ['installed', 'installed', 'named', 'own', 'main'])
})

test('TypeScript in a package without a type runs as ES modules where it has to', async () => {
  const importOnly = {
    'package.json': {},
    'node_modules/modern/package.json': { name: 'modern', type: 'module', exports: { import: './index.js' } },
    'node_modules/modern/index.js': 'export default "modern"',
  }
  const cwd = project({
    ...importOnly,
    'plain.ts': `import modern from 'modern'\n${answering('modern')}`,
    'count.ts': 'export let count = await Promise.resolve(0)\nexport const add = () => ++count',
    'here.ts': `import { createRequire } from 'node:module'\nconst require = createRequire(import.meta.url)
      export const { sep } = require('node:path').posix`,
    'passes-on.ts': `export * from './count.ts'`,
    'app.ts': `import { add, count } from './passes-on.ts'\nimport { sep } from './here.ts'\nadd()\n${answering('[count, sep]')}`,
  })
  assert.deepEqual(await Promise.all([answerOf(cwd, 'plain.ts'), answerOf(cwd, 'app.ts')]), ['modern', [1, '/']])
})

test('require and import get one instance of a module', async () => {
  const head = `import { createRequire } from 'node:module'\nconst require = createRequire(import.meta.url)\n`
  const cwd = project({
    'leaf.ts': 'export const leaf: object = {}',
    'state.ts': "import { leaf } from './leaf'\nexport const state = { leaf }",
    'even.ts': "import './odd.ts'\nexport const even = {}",
    'odd.ts': "import './even.ts'",
    'cycle.ts': `${head}const { even } = require('./even.ts')\n${answering("even === (await import('./even.ts')).even")}`,
    'requires.cjs': "module.exports = require('./state.ts')",
    'first.ts': `${head}import { state } from './state.ts'\n${answering("state === require('./state.ts').state")}`,
    'later.ts': `${head}const { state } = require('./state.ts')\n${answering("state === (await import('./state.ts')).state")}`,
    'linked.ts': `import required from './requires.cjs'\nimport { state } from './state.ts'
      ${answering("state === required.state && state.leaf === (await import('./leaf.ts')).leaf")}`,
  })
  for (const entry of ['first.ts', 'later.ts', 'linked.ts', 'cycle.ts'])
    assert.equal(await answerOf(cwd, entry), true, entry)
})

for (const type of ['module', 'commonjs']) {
  test(`workers and forks run TypeScript, by the script's tsconfig, in a ${type} package`, async () => {
    const isMain = type === 'module' ? 'true' : 'require.main === module'
    const cwd = project({
      'package.json': { type, scripts: { dev: 'tsx --tsconfig server.json app.ts' } },
      'server.json': { compilerOptions: { paths: { '@/*': ['./lib/*'] } } },
      'lib/word.ts': 'export enum Word { Done = "done" }',
      'job.ts': `import { parentPort } from 'node:worker_threads'\nimport { Word } from '@/word'
        if (${isMain}) parentPort ? parentPort.postMessage(Word.Done) : process.send!(Word.Done + process.argv.slice(2), () => process.disconnect())`,
      'app.ts': `import { fork } from 'node:child_process'\nimport { once } from 'node:events'\nimport { Worker } from 'node:worker_threads'
        const jobs = () => [new Worker('./job.ts'), new Worker('./job.js', { execArgv: [] }), fork('job.ts', ['!'], { env: {} })]
        ${answering("(await Promise.all(jobs().map(job => once(job, 'message')))).map(([word]) => word)")}`,
    })
    assert.deepEqual(await answerOf(cwd, 'app.ts'), ['done', 'done', 'done!'])
  })
}

test('what only looks like an import, or like a use of cluster, has no effect', async () => {
  const cwd = project({
    'package.json': {},
    'tsconfig.json': { compilerOptions: { module: 'commonjs' } },
    'flow.ts': 'export const async = (word: string) => word',
    'text.ts': `import { async } from './flow'
      export const text = \`\${async('a')} import('./gone') import.meta.url\`
      export const calls = [async (a: string) => a, async a => a, async function () {}].length`,
    'app.js': `// Not run as a cluster.
      const loading = Promise.all([import('./text.ts')])
      const { isPrimary } = require('node:clus' + 'ter')
      exports.app = { fetch: async () => Response.json([isPrimary, ...(await loading).flatMap(({ text, calls }) => [text, calls])]) }`,
  })
  assert.deepEqual(await answerOf(cwd, 'app.js'), [true, "a import('./gone') import.meta.url", 3])
})

test('metadata follows a type into another file, also from the cache, and columns stay true', async () => {
  const cwd = project({
    'package.json': {},
    'tsconfig.json': { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
    'types.ts': 'export type Id = number',
    'app.ts': `import 'reflect-metadata'\nimport { Id } from './types'\nconst note = (..._: unknown[]) => {}, é = 1
class A { @note find(@note id: Id) { return \`\${é}\` && new Error().stack } }
${answering("[Reflect.getMetadata('design:paramtypes', A.prototype, 'find')[0].name, /app.ts:(\\d+:\\d+)/.exec(new A().find(1))[1]]")}`,
  })
  assert.deepEqual(await answerOf(cwd, 'app.ts'), ['Number', '4:55'])
  write(cwd, { 'types.ts': 'export type Id = string' })
  assert.deepEqual(await answerOf(cwd, 'app.ts'), ['String', '4:55'])
})

test("advice on a missing package fits the project's package manager", async () => {
  const adviceWith = async files => {
    const cwd = project({ 'package.json': { dependencies: { gone: '1' } }, 'app.js': "require('gone')", ...files })
    return (await p(['request', 'app.js', '/'], { cwd })).stderr
  }
  assert.match(await adviceWith({ 'pnpm-lock.yaml': '' }), /pnpm install/)
  assert.match(await adviceWith({ 'yarn.lock': '', '.pnp.cjs': '' }), /Plug'n'Play[^]*yarn p/)
})

test('types that arrive after a failed run count, whatever the cache holds', async () => {
  const cwd = project({
    'tsconfig.json': { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
    'status.ts': 'export const status = Status.Open',
    'app.ts': `import 'reflect-metadata'\nimport { Id } from 'ids'\nimport { status } from './status.js'
      class A { @Reflect.metadata('a', 1) id: Id }
      ${answering("[Reflect.getMetadata('design:type', A.prototype, 'id').name, status]")}`,
  })
  assert.equal((await p(['request', 'app.ts', '/'], { cwd })).status, 3)
  write(cwd, {
    'node_modules/ids/package.json': { name: 'ids', types: 'index.d.ts' },
    'node_modules/ids/index.d.ts': 'export type Id = number',
    'types/status.d.ts': 'declare const enum Status { Open = 7 }',
  })
  assert.deepEqual(await answerOf(cwd, 'app.ts'), ['Number', 7])
})
