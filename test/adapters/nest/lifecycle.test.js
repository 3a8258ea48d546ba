import assert from 'node:assert/strict'
import { once } from 'node:events'
import { request } from 'node:http'
import { text } from 'node:stream/consumers'
import { describe, test } from 'node:test'
import { fixture, p, pJson, start } from '../../support/p.js'
import { nestProject, placeOf, summary } from './support.js'

const listening = module => `${module}
  create(AppModule).then(app => app.enableShutdownHooks().listen(3000))`

describe('a NestJS project', { concurrency: 2 }, () => {
  test('is found by itself, with the prefix that main.ts reads from a setting', async () => {
    assert.deepEqual(summary(await pJson(['routes'], { cwd: fixture('nest') })), [
      'GET /health AppController.health',
      'POST /api/login AppController.login',
      'GET /api/users UsersController.findAll',
      'GET /api/users/:id UsersController.findOne',
      'DELETE /api/users/:id UsersController.remove',
    ])
  })

  test('gets a service injected by its type alone', async () => {
    const { status, stdout } = await p(['request', '/api/users/2'], { cwd: fixture('nest') })
    assert.deepEqual([status, stdout.trim()], [0, 'Grace'])
  })

  test('has a provider whose factory rejects named, in one message', async () => {
    const cwd = nestProject(
      listening(`
      @Module({ providers: [{ provide: 'DATABASE', useFactory: async () => { throw new Error('connection refused') } }] })
      class AppModule {}`),
    )
    const { status, stdout, stderr } = await p(['routes', 'main.ts'], { cwd })
    assert.deepEqual([status, stdout, stderr.includes('ExceptionHandler')], [3, '', false])
    assert.match(stderr, /main\.ts:\d+.*The provider DATABASE of AppModule failed: connection refused/)
  })

  test('has a failing start-up hook named, though the entry catches the error', async () => {
    const cwd = nestProject(
      `
      @Injectable() class Prisma { async onModuleInit() { throw new Error('no such table') } }
      @Module({ providers: [Prisma] }) class AppModule {}
      create(AppModule).then(app => app.listen(3000)).catch(() => {})`,
      { version: 10 },
    )
    const { status, stderr } = await p(['routes', 'main.ts'], { cwd })
    assert.equal(status, 3)
    assert.match(stderr, /onModuleInit\(\) in the provider Prisma of AppModule failed: no such table/)
  })

  test('has a missing dependency reported at its module', async () => {
    const cwd = nestProject(
      listening(`
      class Mailer {}
      @Injectable() class Reminders { constructor(mailer: Mailer) {} }
      @Module({ providers: [Reminders] }) class AppModule {}`),
    )
    const { status, stderr } = await p(['routes', 'main.ts'], { cwd })
    assert.equal(status, 3)
    assert.match(stderr, new RegExp(`${placeOf(cwd, 'main.ts', '@Module(')}: .*Reminders.*Mailer`))
  })

  test('has a provider that never arrives named', async () => {
    const cwd = nestProject(
      listening(`
      @Module({ providers: [{ provide: 'QUEUE', useFactory: () => new Promise(() => {}) }] })
      class AppModule {}`),
    )
    const { status, stderr } = await p(['routes', 'main.ts', '--timeout', '30'], { cwd })
    assert.equal(status, 3)
    assert.match(stderr, /the provider QUEUE of AppModule/)
  })

  const SERVICES = listening(`
    @Injectable() class Greeter {
      greet() { return 'good ' + 'morning' }
      onApplicationShutdown() { console.log('shutting ' + 'down') }
    }
    @Injectable({ scope: Scope.REQUEST }) class Basket { size = 6 * 7 }
    @Controller() class Slow {
      @Post() async answer(@Req() request: any) {
        console.log('answering')
        await require('node:stream/consumers').text(request)
        console.log('answered')
        return 'late'
      }
    }
    @Module({ controllers: [Slow], providers: [Greeter, Basket, { provide: Symbol('RATE'), useValue: 'one in ' + 'five' }] })
    class AppModule {}`)

  test('gives the shell any provider by name or class, and shuts down once', async () => {
    const input = [
      "get('Greeter').greet()",
      "get(providers.Greeter.constructor) === get('Greeter') && 'the ' + 'same'",
      "get('RATE')",
      "(await resolve('Basket')).size",
      "get('Greter')",
    ]
    const { status, stdout, stderr } = await p(['shell', 'main.ts'], {
      cwd: nestProject(SERVICES),
      input: `${input.join('\n')}\n`,
    })
    const output = stdout + stderr
    for (const expected of [/good morning/, /the same/, /one in five/, /42/, /Did you mean "Greeter"/])
      assert.match(output, expected)
    assert.deepEqual([status, output.match(/shutting down/g).length], [0, 1])
  })

  test(
    'is shut down once when served, after its requests have ended',
    { skip: process.platform === 'win32' },
    async () => {
      const server = start(['serve', 'main.ts', '--port', '0'], { cwd: nestProject(SERVICES) })
      const [url] = await server.waitFor(/http:\/\/127\.0\.0\.1:\d+/)
      const upload = request(url, { method: 'POST' })
      upload.write('half')
      await server.waitFor(/answering/)
      server.child.kill('SIGTERM')
      upload.end()
      assert.equal(await text((await once(upload, 'response'))[0]), 'late')
      assert.deepEqual((await server.done).stdout.match(/^(?:answered|shutting down)$/gm), [
        'answered',
        'shutting down',
      ])
    },
  )

  for (const platform of ['Express', 'Fastify']) {
    test(`on ${platform} lets out an error that no exception filter takes`, async () => {
      const files = {
        'watch.mjs': `export const main = () => Object.assign((req, res, next) => next(), {
          onError: (error, req, res) => void res.writeHead(503).end('filter: ' + error.message),
        })`,
        'dev.yaml':
          'pipeline: { pipeline: [watch, site] }\nfilter:watch: { use: ./watch.mjs }\napp:site: { use: ./main.ts }',
      }
      const cwd = nestProject(
        listening(`
        @Controller() class Faulty { @Get() fail() { throw new Error('out of ink') } }
        @Module({ controllers: [Faulty] }) class AppModule {}`),
        { platform, files },
      )
      assert.equal((await p(['request', 'dev.yaml', '/'], { cwd })).stdout.trim(), 'filter: out of ink')
    })
  }
})
