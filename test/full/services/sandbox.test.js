import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { after, before, describe, test } from 'node:test'
import { p, start } from '../../support/p.js'
import { driverProject } from '../support/driver-project.js'
import { startMariadb, startMongodb, startPostgres, startRedis } from '../support/servers.js'

const APP = "require('express')().listen(3000)\n"
const NOTES = "CREATE TABLE notes (text varchar(20) UNIQUE); INSERT INTO notes VALUES ('old')"

/** Runs a script under the sandbox, and gives what its function returns. */
async function sandboxed(url, startUp, body) {
  const cwd = driverProject({
    'app.js': `const url = process.env.DATABASE\n${startUp}\n${APP}`,
    'script.js': `const failure = work => work.then(() => 'done', error => error.cause?.message ?? error.message)
exports.main = async () => console.log(JSON.stringify(await (async () => {${body}})()))`,
  })
  const { status, stdout, stderr } = await p(['run', '--sandbox', 'app.js', 'script.js'], {
    cwd,
    env: { DATABASE: url },
  })
  assert.equal(status, 0, stderr)
  return JSON.parse(stdout)
}

for (const [name, startServer, client] of [
  ['PostgreSQL', startPostgres, 'pg'],
  ['MariaDB', startMariadb, 'mysql2'],
]) {
  describe(`the sandbox on ${name}`, () => {
    const startUp = `globalThis.db = require('knex')({ client: '${client}', connection: url, pool: { min: 2, max: 4 } })
      globalThis.started = db('notes').insert({ text: 'start-up' }).then()`
    let server, dump
    before(async () => {
      server = await startServer()
      server.run(NOTES)
      if (client === 'mysql2') server.run('CREATE TABLE flat (text varchar(20)) ENGINE = MyISAM')
      dump = server.dump()
    })
    after(() => server.stop())

    test("shows every connection the changes, keeps the app's transactions, and rolls all back", async () => {
      const texts = await sandboxed(
        server.url,
        startUp,
        `await started
        await Promise.all(['a', 'b', 'c'].map(text => db('notes').insert({ text })))
        await failure(db('notes').insert({ text: 'a' }))
        await Promise.all([
          db.transaction(inside => inside('notes').insert({ text: 'committed' })),
          failure(db.transaction(inside => inside('notes').insert({ text: 'undone' }).then(() => inside('notes').insert({ text: 'a' })))),
          db.transaction(async outer => {
            await failure(outer.transaction(inner => inner('notes').insert([{ text: 'inner' }, { text: 'a' }])))
            await outer('notes').insert({ text: 'outer' })
            await db('notes').where({ text: 'old' }).del()
          }),
        ])
        await db.raw('COMMIT')
        return db('notes').orderBy('text').pluck('text')`,
      )
      assert.deepEqual(texts, ['a', 'b', 'c', 'committed', 'outer', 'start-up'])
      assert.equal(server.dump(), dump)
    })

    test('refuses what commits by itself', async () => {
      const statements =
        client === 'pg'
          ? ['VACUUM notes', "PREPARE TRANSACTION 'x'"]
          : ['DROP TABLE notes', "INSERT INTO flat VALUES ('x')"]
      const messages = await sandboxed(
        server.url,
        startUp,
        `return Promise.all(${JSON.stringify(statements)}.map(sql => failure(db.raw(sql))))`,
      )
      for (const message of messages) assert.match(message, /sandbox refuses|cannot run inside a transaction/)
      assert.equal(server.dump(), dump)
    })

    test('rolls back after kill -9', async () => {
      const cwd = driverProject({ 'app.js': `const url = process.env.DATABASE\n${startUp}\n${APP}` })
      const code =
        "await db('notes').del(); console.log('deleted'); await new Promise(resolve => setTimeout(resolve, 60_000))"
      const shell = start(['shell', '--sandbox', 'app.js', '-e', code], { cwd, env: { DATABASE: server.url } })
      await shell.waitFor(/deleted/)
      shell.child.kill('SIGKILL')
      await shell.done
      assert.equal(server.dump(), dump)
    })

    if (client === 'pg') {
      test('holds postgres.js and its prepared statements, and a COMMIT among other statements', async () => {
        const count = await sandboxed(
          server.url,
          "globalThis.sql = require('postgres').default(url, { max: 3 })",
          `await Promise.all(['a', 'b', 'c'].map(text => sql.begin(inside => inside\`INSERT INTO notes VALUES (\${text})\`)))
          await sql.unsafe("BEGIN; INSERT INTO notes VALUES ('d'); COMMIT").catch(() => {})
          return (await sql\`SELECT count(*) FROM notes\`)[0].count`,
        )
        assert.equal(count, '5')
        assert.equal(server.dump(), dump)
      })
    }
  })
}

test('the sandbox reads MongoDB, Redis and the web, and refuses to write to them', async t => {
  const [mongodb, redis] = await Promise.all([startMongodb(), startRedis()])
  const methods = []
  const web = createServer((req, res) => res.end(methods.push(req.method) && 'page')).listen(0, '127.0.0.1')
  await once(web, 'listening')
  t.after(() => Promise.all([mongodb.stop(), redis.stop(), web.close()]))
  mongodb.run("db => db.collection('notes').insertOne({ text: 'old' })")
  redis.run('SET note old')
  const dumps = [mongodb.dump(), redis.dump()]
  const { port } = web.address()
  const [reads, writes] = await sandboxed(
    mongodb.url,
    '',
    `const notes = new (require('mongodb').MongoClient)(process.env.DATABASE).db().collection('notes')
    const redis = new (require('ioredis'))('${redis.url}')
    const page = 'http://127.0.0.1:${port}/'
    const raw = require('events').once(require('net').connect(${port}, '127.0.0.1').end('HELO mail'), 'data')
    const post = require('events').once(require('http').request(page, { method: 'PUT' }).end('x'), 'response')
    const writes = await Promise.all([notes.deleteMany(), redis.del('note'), fetch(page, { method: 'POST' }), raw, post].map(failure))
    return [[(await notes.findOne()).text, await redis.get('note'), await (await fetch(page)).text()], writes]`,
  )
  assert.deepEqual(reads, ['old', 'old', 'page'])
  for (const message of writes) assert.match(message, /sandbox refuses/)
  assert.deepEqual([mongodb.dump(), redis.dump(), methods], [...dumps, ['GET']])
})

test('the sandbox does not start beside a database that it cannot hold', async () => {
  const cwd = driverProject({
    'vendor/node_modules/better-sqlite3/index.js': "require('fs').writeFileSync('opened', '')",
    'app.js': `try { require('./vendor/node_modules/better-sqlite3') } catch {}\n${APP}`,
  })
  const { status, stderr } = await p(['shell', '--sandbox', 'app.js', '-e', '1'], { cwd })
  assert.deepEqual([status, /SQLite cannot be held in the sandbox/.test(stderr)], [2, true])
})
