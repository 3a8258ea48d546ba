// The versions and module systems that the quick suite leaves out.
import assert from 'node:assert/strict'
import { it } from 'node:test'
import { nestProject } from '../adapters/nest/support.js'
import { node, p } from '../support/p.js'

const FILES = ['contract', 'nest/routes', 'nest/lifecycle', 'newest', 'trpc', 'routing-controllers']

it("passes the adapters' tests on the further drivers", async () => {
  const { status, stdout } = await node(
    ['--test', '--test-reporter=tap', ...FILES.map(name => `test/adapters/${name}.test.js`)],
    {
      timeout: 600_000,
      env: { MORE_DRIVERS: '1' },
    },
  )
  assert.equal(status, 0, stdout)
  for (const name of ['NestJS 9 on Fastify', 'NestJS 12 on Fastify, as CommonJS', 'Hono 5'])
    assert.ok(stdout.includes(name), name)
})

it('reads Nest 7, and names the method that it added as middleware', async () => {
  const source = `
    import { All } from '@nestjs/common'
    class Guard { canActivate() { return true } }
    class Logger { use(req, res, next) { next() } }
    @Controller('books') class Books {
      @UseGuards(Guard) @Get(':id') show() {}
      @Post() add() {}
      @Get() list() {}
      @All('all/ping') ping() {}
    }
    @Module({ controllers: [Books] }) class AppModule {
      configure(consumer) { consumer.apply(Logger).forRoutes({ path: 'books', method: RequestMethod.POST }) }
    }
    create(AppModule).then(app => app.listen(0))`
  const { stdout, stderr } = await p(['routes', 'main.ts', '--json'], { cwd: nestProject(source, { version: 7 }) })
  assert.deepEqual(
    JSON.parse(stdout).map(({ pattern, view, middleware }) => [pattern, view, middleware.at(-1)]),
    [
      ['/books/:id', 'Books.show', 'Guard'],
      ['/books', 'Books.add', 'Logger'],
      ['/books', 'Books.list', 'urlencodedParser'],
    ],
  )
  assert.match(stderr, /Books\.ping is missing from the list/)
})
