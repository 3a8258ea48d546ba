import assert from 'node:assert/strict'
import { test } from 'node:test'
import { p } from '../support/p.js'
import { driverProject } from './support/driver-project.js'
import { generatePrismaClient } from './support/prisma.js'
import { startPostgres } from './support/servers.js'

test("the app's models are in scope, exported or not, and replace nothing", async () => {
  const cwd = driverProject({
    'dev.yaml': 'app: { use: ./app.js }\npshell: { Taken: "node:path#sep" }\n',
    'app.js': `const url = 'postgres://127.0.0.1:1/app'
const mongoose = require('mongoose'), typeorm = require('typeorm')
for (const name of ['User', 'Event', 'Taken', 'request']) mongoose.model(name, new mongoose.Schema({}))
const sequelize = new (require('sequelize').Sequelize)(url, { logging: false })
sequelize.define('Order', {})
const entities = [new typeorm.EntitySchema({ name: 'Shelf', columns: { id: { type: 'int', primary: true } } })]
const source = new typeorm.DataSource({ type: 'postgres', url, entities })
const kept = [
  sequelize,
  source,
  require('knex')({ client: 'pg', connection: url }),
  require('drizzle-orm/node-postgres').drizzle(url),
  new (require('./generated').PrismaClient)({ adapter: new (require('@prisma/adapter-pg').PrismaPg)({ connectionString: url }) }),
]
source.initialize().then(() => require('express')().get('/', (req, res) => res.json(kept.length)).listen(0))`,
  })
  generatePrismaClient(cwd)
  const input = `[await Order.findAll(), await Shelf.find(), await knex('books'), await prisma.books.findMany(), (await db.execute('select * from books')).rows]
[User === models.User, Event === globalThis.Event && !Event.schema, models.Event.modelName, Taken, request.method]`
  const { stdout, stderr } = await p(['shell', '--offline', '--log-queries', 'dev.yaml'], { cwd, input })
  assert.equal(stdout, "[ [], [], [], [], [] ]\n[ true, true, 'Event', '/', 'GET' ]\n", stderr)
  assert.deepEqual(
    /Models:\n([^]*?)\n\n/.exec(stderr)[1].trim().split(/,\s+/),
    'dataSource db models.Event knex Order prisma models.request sequelize Shelf models.Taken User'.split(' '),
  )
  assert.equal(stderr.match(/ms {2}sql {2}select.*(?:Orders|shelf|books)/gi).length, 5)
})

test('reload() rolls a sandbox back, and lets go of its locks', async t => {
  const database = await startPostgres()
  t.after(database.stop)
  database.run('create table counts as select 0 as n')
  const cwd = driverProject({
    'app.js': `const app = require('express')()
app.pool = new (require('pg').Pool)({ connectionString: '${database.url}', allowExitOnIdle: true })
app.listen(0)`,
  })
  const count = "(await app.pool.query('update counts set n = n + 1 returning n')).rows[0].n"
  const input = [count, count, 'reload()', count].join('\n')
  const { stdout, stderr } = await p(['shell', '--sandbox', 'app.js'], { cwd, input })
  assert.deepEqual([stdout, database.run('select n from counts')], ['1\n2\n1\n', '0'])
  assert.match(stderr, /Files,\s+sequences,\s+child\s+processes[^]*rolled back, and has begun anew/)
})
