import assert from 'node:assert/strict'
import { once } from 'node:events'
import { describe, test } from 'node:test'
import { WebSocket } from 'ws'
import { expressApp, ourApp } from '../../support/apps.js'
import { bin, node, p, project, start } from '../../support/p.js'
import { inTerminal } from '../../support/terminal.js'

const FILES = {
  'dev.yaml':
    'app: { use: ./app.js }\npshell: { setup: ./setup.ts, models: ./models.ts, Book: ./models.ts#Book, join: "node:path#join" }\n',
  'models.ts': 'export class Book { constructor(public title: string) {} }\nexport const shelf: Book[] = []',
  'setup.ts': `export function setup(env: any) { env.db = 'the db'; env.request.host = 'example.com'; return () => console.log('rolled back') }
export async function* other(env: any) { env.db = 'another'; yield; console.log('after the yield') }`,
  'app.js': ourApp(
    `setInterval(() => {}, 1000)
  shelf.push(new Book('Emma'))
  config.addSubscriber(() => console.log('closed'), ApplicationClosed)
  config.addRoute('count', '/count').addView(request => new HttpResponse(request.headers.get('cookie') ?? 'first', { headers: { 'set-cookie': 'seen=1' } }))`,
    "import { ApplicationClosed } from 'pyramidion'\nimport { Book, shelf } from './models.ts'",
  ),
}
const cwd = project(FILES)

describe('p shell', { concurrency: 2 }, () => {
  test('evaluates piped TypeScript line by line in the app, and then cleans up once', async () => {
    const input = `const n: number = await new Promise(resolve => setImmediate(resolve, 6))
n * 7
throw new Error('typed')
import { shelf as books } from './models'
[books[0] instanceof Book, books === models.shelf, db, request.routeUrl('count'), env.app === app]
function twice(text: string) {
  return text + text
}
{ a: twice('x') }
[await (await client.get('/count')).text(), await (await client.get('/count')).text()]
[(await routes())[0].pattern, (await explain('/count')).candidates[0].verdict]
`
    const { status, stdout, stderr } = await p(['shell', 'dev.yaml'], { cwd, input })
    const expected = [
      '42',
      "[ true, true, 'the db', 'http://example.com/count', true ]",
      "{ a: 'xx' }",
      "[ 'first', 'seen=1' ]",
      "[ '/count', 'answers' ]",
    ]
    assert.deepEqual(stdout.split('\n'), [...expected, 'rolled back', 'closed', ''])
    assert.match(
      stderr,
      /Environment:\n +app .*\n +registry .*\n +request .*\n +root .*\n +rootFactory .*\n +env [^]*Custom variables:\n +models +\.\/models\.ts\n[^]* db [^]*Uncaught Error: typed\n$/,
    )
    assert.equal(status, 0)
  })

  test('-e prints a value or fails, --setup overrides the section, and process.exit still cleans up', async () => {
    const run = async (...args) => {
      const { status, stdout } = await p(['shell', 'dev.yaml', ...args], { cwd })
      return [status, stdout]
    }
    assert.deepEqual(await run('--setup', './setup.ts#other', '-e', 'db'), [0, 'another\nafter the yield\nclosed\n'])
    assert.deepEqual(await run('-e', 'join("a", "b") === require("node:path").join("a", "b")'), [
      0,
      'true\nrolled back\nclosed\n',
    ])
    for (const code of ['nope()', 'void Promise.reject(1)', 'await new Promise(() => setImmediate(() => nope()))']) {
      assert.deepEqual(await run('-e', code), [1, 'rolled back\nclosed\n'], code)
    }
    assert.deepEqual(await run('-e', 'process.exit(7); console.log("went on")'), [7, 'rolled back\nclosed\n'])
  })

  test('on a terminal it completes, survives errors and Ctrl-C, and remembers lines per project', async () => {
    const first = inTerminal(['shell', 'dev.yaml'], { cwd })
    const steps = [
      ['request.routeU\t', /routeUrl/],
      ['("count")\r', /example\.com\/count'\n> /],
      ['setImmediate(() => { throw new Error("la" + "ter") }); 0\r', /Error: later/],
      ['[1,\r', /\n(\.\.\.|\|) /],
      ['2 as number]\r', /\[ 1, 2 \]\n> /],
      ['await new Promise(() => setImmediate(console.log, "wait" + "ing"))\r', /waiting/],
      ['\u0003', /Interrupted[^]*> /],
      ['console.log("loop" + "ing"); for (;;) {}\r', /looping/],
      ['\u0003', /nterrupted[^]*> /],
      ['for (;;) console.log("print" + "ing")\r', /printing/],
      ['\u0003', /nterrupted[^]*> /],
      ['try { nope() } finally {}\r', /nope is not defined\n> /],
      [
        'const late = await new Promise(done => setTimeout(done, 20, 3))\rexport function more(n: number) {\r\treturn n + late\r}\rmore(100)\r',
        /103\n> /,
      ],
      ['6 * 7\r', /42\n> /],
    ]
    await first.expect(/\n> /)
    for (const [keys, shown] of steps) {
      first.type(keys)
      await first.expect(shown)
    }
    first.type('\u0004')
    const { status, text } = await first.done
    assert.deepEqual([status, text.match(/rolled back|closed/g)], [0, ['rolled back', 'closed']])

    for (const [folder, shown] of [
      [cwd, /6 \* 71\n426/],
      [project(FILES), /1\n1\n/],
    ]) {
      const again = inTerminal(['shell', 'dev.yaml'], { cwd: folder })
      await again.expect(/\n> /)
      again.type('\u001b[A1\r')
      await again.expect(shown)
      again.type('\u0004')
      await again.done
    }
  })

  test("another package's shell is chosen once installed, unless -p or default_shell says otherwise", async () => {
    const cwd = project({
      'package.json': { type: 'module', devDependencies: { fancy: '1' } },
      'node_modules/fancy/package.json': {
        name: 'fancy',
        type: 'module',
        pyramidion: { shells: { fancy: './shell.js#run' } },
      },
      'node_modules/fancy/shell.js':
        'export const run = (env, help) => console.log("fancy", typeof env.app, typeof env.fetch, help.includes("registry"))',
      'app.js': ourApp(''),
      'prefers.ini': '[app:main]\nuse = ./app.js\n[pshell]\ndefault_shell = absent node fancy\n',
    })
    const printed = async (...args) => (await p(['shell', ...args], { cwd, input: '1 + 1' })).stdout
    assert.equal(await printed('-l'), 'Available shells:\n  fancy\n  inspect\n  node\n')
    assert.equal(await printed('app.js'), 'fancy function function true\n')
    assert.deepEqual([await printed('-p', 'node', 'app.js'), await printed('prefers.ini')], ['2\n', '2\n'])
    assert.match((await p(['shell', '-p', 'fanci', 'app.js'], { cwd })).stderr, /Did you mean "fancy"/)
  })

  test('inspect offers the same env to DevTools, on loopback', async () => {
    const shell = start(['shell', '-p', 'inspect', 'dev.yaml'], { cwd })
    const socket = new WebSocket(`ws://${(await shell.waitFor(/ws=(127\.0\.0\.1:\S+)\n/))[1]}`)
    await once(socket, 'open')
    socket.send(
      JSON.stringify({ id: 1, method: 'Runtime.evaluate', params: { expression: 'db + request.routePath("count")' } }),
    )
    assert.equal(JSON.parse((await once(socket, 'message'))[0]).result.result.value, 'the db/count')
    shell.child.kill('SIGINT')
    const { status, stdout } = await shell.done
    assert.deepEqual([status, stdout.endsWith('rolled back\nclosed\n')], [0, true])
  })

  test('code that can never finish is a failure, and is cleaned up after', async () => {
    const cwd = project({ 'app.js': ourApp(''), 'setup.js': 'export const setup = () => () => console.log("cleaned")' })
    const args = [
      'shell',
      'app.js',
      '--setup',
      './setup.js',
      '-e',
      'setImmediate(() => gc()); await new Promise(() => {})',
    ]
    const { status, stdout, stderr } = await node(['--expose-gc', bin, ...args], { cwd })
    assert.deepEqual([status, stdout], [1, 'cleaned\n'])
    assert.match(stderr, /nothing is left to settle/)
  })

  test('p run waits for a main() that the script calls itself, and does not call it again', async () => {
    const cwd = project({
      ...FILES,
      'seed.ts': `import { setTimeout as pause } from 'node:timers/promises'
        new Promise(() => {})
        export async function main() {
          await pause(30)
          if (process.argv[2]) throw new Error('too late')
          console.log('seeded')
        }
        main().then(() => pause(30)).then(() => console.log('done'))`,
    })
    const good = await p(['run', 'dev.yaml', 'seed.ts'], { cwd })
    assert.deepEqual([good.status, good.stdout], [0, 'seeded\ndone\nclosed\n'])
    const bad = await p(['run', 'dev.yaml', 'seed.ts', '--', 'fail'], { cwd })
    assert.deepEqual([bad.status, bad.stdout], [1, 'closed\n'])
    assert.match(bad.stderr, /seed\.ts:5: The script failed: too late/)
    assert.match((await p(['run', 'dev.yaml'], { cwd })).stderr, /a deployment file, not a script/)
  })

  test('p run ends after top-level await, whatever promises and timers are left', async () => {
    const cwd = project({
      ...FILES,
      'job.ts': `import { once } from 'node:events'
        await using resource = { [Symbol.asyncDispose]: async () => console.log('disposed') }
        await Promise.race([once(process, 'never'), env.withRequest(() => 1)])
        for await (const n of (async function* () { yield* [1, 2] })()) break
        ;['late'].forEach(async word => console.log(await new Promise(done => setTimeout(done, 30, word))))`,
    })
    const { status, stdout } = await p(['run', 'dev.yaml', 'job.ts'], { cwd })
    assert.deepEqual([status, stdout], [0, 'disposed\nlate\nclosed\n'])
  })

  test('p run gives a script the env and its arguments, and exits 1 if it fails', async () => {
    const cwd = project({
      ...FILES,
      'good.ts':
        'console.log(typeof registry, process.argv.slice(2))\nexport default async (env: any) => console.log(env.request.routePath("count"))',
      'bad.ts': 'type A = 1\nthrow new Error("no luck")',
    })
    const good = await p(['run', 'dev.yaml', 'good.ts', '--', '--dry', 'a=1'], { cwd })
    assert.deepEqual([good.status, good.stdout], [0, "object [ '--dry', 'a=1' ]\n/count\nclosed\n"])
    const bad = await p(['run', 'dev.yaml', 'bad.ts'], { cwd })
    assert.deepEqual(
      [bad.status, bad.stdout, bad.stderr.split('\n')[0]],
      [1, 'closed\n', 'error: bad.ts:2: The script failed: no luck'],
    )
  })
})

test("what only our own framework can do says so on another framework's app", async () => {
  const uses = [
    "routeUrl('x')",
    "staticPath('x')",
    'currentRoutePath()',
    'session',
    'csrfToken',
    'identity',
    "hasPermission('x')",
  ]
  const input = [...uses, 'response.status'].map(use => `request.${use}\n`).join('')
  const { stdout, stderr } = await p(['shell', 'app.js'], { cwd: project({ 'app.js': expressApp('') }), input })
  assert.equal(stderr.match(/needs an app on Pyramidion's own framework/g)?.length, uses.length, stderr)
  assert.equal(stdout, '200\n')
})
