// Every driver and ORM: with nothing running, and against a real server, which must be left as it was.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { after, before, describe, test } from 'node:test'
import { childEnv, p, repo } from '../../support/p.js'
import { driverProject } from '../support/driver-project.js'
import { startMariadb, startMongodb, startPostgres, startRedis } from '../support/servers.js'
import { START_UPS, appWith } from './start-ups.js'

const TABLES = `CREATE TABLE pages (name varchar(20)); INSERT INTO pages VALUES ('about');
  CREATE TABLE notes (id int PRIMARY KEY, text varchar(20)); INSERT INTO notes VALUES (1, 'precious')`
const SERVERS = {
  postgres: [startPostgres, TABLES],
  mysql: [startMariadb, TABLES],
  mongodb: [
    startMongodb,
    "async db => [await db.collection('pages').insertOne({ name: 'about' }), await db.collection('notes').insertOne({ text: 'precious' })]",
  ],
  redis: [startRedis, 'SADD pages about'],
}

async function routes(cwd, url, ...flags) {
  const { status, stdout, stderr } = await p(['routes', 'app.js', '--json', ...flags], { cwd, env: { DATABASE: url } })
  assert.equal(status, 0, stderr)
  return { patterns: JSON.parse(stdout).map(({ pattern }) => pattern), stderr }
}

for (const [kind, [start, seed]] of Object.entries(SERVERS)) {
  describe(kind, { concurrency: 2 }, () => {
    let server, dump
    before(async () => {
      server = await start()
      server.run(seed)
      dump = server.dump()
    })
    after(() => server.stop())

    for (const [name, startUp] of Object.entries(START_UPS[kind])) {
      test(name, async () => {
        const cwd = driverProject({ 'app.js': appWith(startUp) })
        const without = await routes(cwd, server.url.replace('127.0.0.1', 'no-such-host.invalid'), '--offline')
        assert.deepEqual(without.patterns, ['/health'])
        assert.match(
          without.stderr,
          /^Start-up read .*pages.* from an empty stand-in for .*--online[^\n]*\n$|wrote to stderr/,
        )
        const real = await routes(cwd, server.url)
        assert.deepEqual(real.patterns, ['/health', '/about'], real.stderr)
        assert.doesNotMatch(real.stderr, /pages/)
        assert.equal(server.dump(), dump)
      })
    }

    test('every inspecting command leaves the data as it was', async () => {
      const cwd = driverProject({ 'app.js': appWith(Object.values(START_UPS[kind])[0]) })
      for (const call of ['tweens', 'views /about', 'check', 'describe', 'access', 'access --online']) {
        const { status, stderr } = await p(call.split(' '), { cwd, env: { DATABASE: server.url } })
        assert.equal(status, 0, stderr)
      }
      assert.equal(server.dump(), dump)
    })
  })
}

test('--online lets start-up write, and a function that writes is stopped by the server itself', async t => {
  const server = await startPostgres()
  t.after(server.stop)
  server.run(`${TABLES}; CREATE FUNCTION wipe() RETURNS int AS 'DELETE FROM notes RETURNING 1' LANGUAGE sql`)
  const cwd = driverProject({
    'app.js': appWith(`
      const pool = new (require('pg').Pool)({ connectionString: url })
      await pool.query('SELECT wipe()')
      return (await pool.query('SELECT name FROM pages')).rows.map(page => page.name)`),
  })
  const held = await routes(cwd, server.url)
  assert.deepEqual([held.patterns, server.run('SELECT count(*) FROM notes')], [['/health'], '1'])
  assert.match(held.stderr, /read pages .* A read-only load on the real one did not succeed\. --online/)
  assert.deepEqual((await routes(cwd, server.url, '--online')).patterns, ['/health', '/about'])
  assert.equal(server.run('SELECT count(*) FROM notes'), '0')
})

test('Prisma 7 seeds a stand-in, and reads the real server', async t => {
  const server = await startPostgres()
  t.after(server.stop)
  server.run(TABLES)
  const cwd = driverProject({
    'schema.prisma': `generator client {\n provider = "prisma-client"\n output = "./generated"\n moduleFormat = "cjs"\n}
datasource db {\n provider = "postgresql"\n}
model pages {\n name String @id\n}
model notes {\n id Int @id @default(autoincrement())\n text String\n made DateTime @default(now())\n}\n`,
    'app.js': appWith(`
      const adapter = new (require('@prisma/adapter-pg').PrismaPg)({ connectionString: url })
      const prisma = new (require('./generated/client').PrismaClient)({ adapter })
      await prisma.$connect()
      await prisma.notes.deleteMany()
      if ((await prisma.notes.create({ data: { text: 'seeded' } })).id !== 1) throw new Error('no id')
      return (await prisma.pages.findMany()).map(page => page.name)`),
  })
  assert.match((await p(['routes', 'app.js'], { cwd })).stderr, /has not been generated\.[^]*npx prisma generate/)
  // Generating needs no engine, but would fetch one that it is not told of.
  const env = childEnv({ CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: '/bin/true' })
  execFileSync(process.execPath, [join(repo, 'test/full/drivers/node_modules/prisma/build/index.js'), 'generate'], {
    cwd,
    env,
    stdio: 'pipe',
  })
  const dump = server.dump()
  assert.deepEqual((await routes(cwd, server.url, '--offline')).patterns, ['/health'])
  assert.deepEqual((await routes(cwd, server.url)).patterns, ['/health', '/about'])
  assert.equal(server.dump(), dump)
})

describe('a stand-in is reached through', { concurrency: 2 }, () => {
  const { mongodb, redis, postgres } = START_UPS
  for (const [url, startUp] of [
    ['mongodb+srv://app:secret@cluster0.example.invalid/app', mongodb['mongoose 9']],
    ['mongodb+srv://app:secret@cluster0.example.invalid/app', mongodb['mongoose 5']],
    ['mongodb://a.invalid,b.invalid,c.invalid/app?replicaSet=rs0', mongodb['mongoose 9']],
    ['mongodb://a.invalid,b.invalid/app?replicaSet=rs0&tls=true', mongodb['mongoose 6']],
    ['rediss://:secret@cache.invalid:6380', redis.ioredis],
    ['rediss://:secret@cache.invalid:6380', redis.redis],
    ['postgres://app:secret@db.invalid/app?sslmode=verify-full', postgres.pg],
    ['postgres://app@/app?host=/no/such/folder', postgres.pg],
  ]) {
    test(url, async () => {
      assert.deepEqual((await routes(driverProject({ 'app.js': appWith(startUp) }), url, '--offline')).patterns, [
        '/health',
      ])
    })
  }
})
