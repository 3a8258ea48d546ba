// The calls in a trace, through each driver and ORM, against real servers.
import assert from 'node:assert/strict'
import { after, before, describe, test } from 'node:test'
import { pJson } from '../support/p.js'
import { driverProject } from './support/driver-project.js'
import { generatePrismaClient } from './support/prisma.js'
import { startMariadb, startMongodb, startPostgres, startRedis } from './support/servers.js'

const viaCallback = call =>
  `new Promise((done, fail) => ${call.replace('CB', 'error => (error ? fail(error) : done())')})`
const typeorm = (name, type, url) => `const t = require('${name}')
  const entities = [new t.EntitySchema({ name: 'books', columns: { id: { type: 'int', primary: true }, title: { type: 'text' } } })]
  const options = { name: '${name}', type: '${type}', url: ${url}, entities, extra: { max: 1 } }
  return (t.DataSource && !'${name}'.endsWith('2') ? await new t.DataSource(options).initialize() : await t.createConnection(options)).getRepository('books')`
const sequelize = (name, url) => `const { Sequelize, TEXT } = require('${name}')
  return new Sequelize(${url}, { logging: false, pool: { max: 1 } }).define('books', { title: TEXT }, { timestamps: false })`
const mongoose = (name, more = '') => `const m = require('${name}')
  await m.connect(MONGO, { ${more} })
  return m.model('book', new m.Schema({ title: String }))`

/** For each client: its kind, how it is set up with a pool of one, and a call with the value `v`. */
const CLIENTS = {
  pg: [
    'sql',
    `return new (require('pg').Pool)({ connectionString: PG, max: 1 })`,
    `db.query('select * from books where title = $1', [v])`,
  ],
  'pg, callbacks': [
    'sql',
    `return new (require('pg').Pool)({ connectionString: PG, max: 1 })`,
    viaCallback(`db.query('select * from books where title = $1', [v], CB)`),
  ],
  'postgres 4': [
    'sql',
    `return (await import('postgres')).default(PG, { max: 1, fetch_types: false })`,
    'db`select * from books where title = ${v}`',
  ],
  'postgres 3': [
    'sql',
    `return require(require.resolve('postgres', { paths: [require.resolve('prisma/package.json')] }))(PG, { max: 1, fetch_types: false })`,
    'db`select * from books where title = ${v}`',
  ],
  mysql2: [
    'sql',
    `return require('mysql2/promise').createPool({ uri: MY, connectionLimit: 1 })`,
    `db.query('select * from books where title = ?', [v])`,
  ],
  'mysql2 2, prepared': [
    'sql',
    `return require('mysql2-2/promise').createPool({ uri: MY, connectionLimit: 1 })`,
    `db.execute('select * from books where title = ?', [v])`,
  ],
  mysql: [
    'sql',
    `return require('mysql').createPool(MY + '?connectionLimit=1')`,
    viaCallback(`db.query('select * from books where title = ?', [v], CB)`),
  ],
  knex: [
    'sql',
    `return require('knex')({ client: 'pg', connection: PG, pool: { min: 1, max: 1 } })`,
    `db('books').where({ title: v })`,
  ],
  'knex 0.21': [
    'sql',
    `return require('knex-0.21')({ client: 'mysql', connection: MY, pool: { min: 1, max: 1 } })`,
    `db('books').where({ title: v })`,
  ],
  drizzle: [
    'sql',
    `const { pgTable, text } = require('drizzle-orm/pg-core')
    return { ...require('drizzle-orm'), books: pgTable('books', { title: text() }), orm: require('drizzle-orm/node-postgres').drizzle(PG) }`,
    'db.orm.select().from(db.books).where(db.eq(db.books.title, v))',
  ],
  sequelize: ['sql', sequelize('sequelize', 'PG'), 'db.findOne({ where: { title: v } })'],
  'sequelize 5': ['sql', sequelize('sequelize-5', 'MY'), 'db.findOne({ where: { title: v } })'],
  typeorm: ['sql', typeorm('typeorm', 'postgres', 'PG'), 'db.findBy({ title: v })'],
  'typeorm 0.3': [
    'sql',
    typeorm('typeorm-0.3', 'mysql', 'MY'),
    `db.createQueryBuilder('b').where('b.title = :v', { v }).getMany()`,
  ],
  'typeorm 0.2': ['sql', typeorm('typeorm-0.2', 'postgres', 'PG'), 'db.find({ title: v })'],
  prisma: [
    'sql',
    `const { PrismaPg } = require('@prisma/adapter-pg')
    return new (require('./generated').PrismaClient)({ adapter: new PrismaPg({ connectionString: PG, max: 1 }) })`,
    'db.books.findFirst({ where: { title: v } })',
  ],
  mongodb: [
    'mongodb',
    `return (await new (require('mongodb').MongoClient)(MONGO, { maxPoolSize: 1 }).connect()).db().collection('books')`,
    'db.find({ title: v }).toArray()',
  ],
  mongoose: ['mongodb', mongoose('mongoose', 'maxPoolSize: 1'), 'db.findOne({ title: v })'],
  'mongoose 7': ['mongodb', mongoose('mongoose-7', 'maxPoolSize: 1'), 'db.create({ title: v })'],
  'mongoose 6': ['mongodb', mongoose('mongoose-6', 'maxPoolSize: 1'), 'db.find({ title: v }).exec()'],
  'mongoose 5': [
    'mongodb',
    mongoose('mongoose-5', 'useUnifiedTopology: true, poolSize: 1'),
    'db.findOne({ title: v })',
  ],
  ioredis: ['redis', `return new (require('ioredis'))(REDIS)`, `db.set('books:1', v)`],
  'ioredis 4': ['redis', `return new (require('ioredis-4'))(REDIS)`, `db.set('books:1', v)`],
  redis: ['redis', `return require('redis').createClient({ url: REDIS }).connect()`, `db.set('books:1', v)`],
  'redis 4': ['redis', `return require('redis-4').createClient({ url: REDIS }).connect()`, `db.set('books:1', v)`],
  'redis 3': ['redis', `return require('redis-3').createClient(REDIS)`, viaCallback(`db.set('books:1', v, CB)`)],
}
const names = Object.keys(CLIENTS)

// Each client has a step of its own, which competes for its one connection with a job that began at start-up.
const app = `const { PG, MY, MONGO, REDIS } = process.env
const app = require('express')()
;(async () => {
${Object.values(CLIENTS)
  .map(
    ([, setUp, call], index) => `{
  const db = await (async () => { ${setUp} })()
  const ask = v => ${call} // call ${index}
  await ask('warm')
  let begin, isDone
  new Promise(resolve => (begin = resolve)).then(async () => { while (!isDone) await ask('background') })
  app.use(async function client${index}(req, res, next) {
    begin()
    for (let n = 0; n < 5; n++) { const v = 'hidden' + n; await ${call} } // loop ${index}
    isDone = true
    next()
  })
}`,
  )
  .join('\n')}
app.get('/', (req, res) => res.send('done'))
app.listen(0)
})()`
const lineOf = mark => `app.js:${app.split('\n').findIndex(line => line.endsWith(`// ${mark}`)) + 1}`

let servers, plain, verbose
before(async () => {
  servers = await Promise.all([startPostgres(), startMariadb(), startMongodb(), startRedis()])
  for (const server of servers.slice(0, 2)) server.run('CREATE TABLE books (id int primary key, title text)')
  const [PG, MY, MONGO, REDIS] = servers.map(({ url }) => url)
  const cwd = driverProject({ 'app.js': app })
  generatePrismaClient(cwd)
  const ask = (...flags) =>
    pJson(['request', '--trace', ...flags, 'app.js', '/'], { cwd, env: { PG, MY, MONGO, REDIS } })
  ;[plain, verbose] = [await ask(), await ask('--verbose')]
})
after(() => Promise.all(servers.map(server => server.stop())))

describe('a loop of calls stands under its step, at its line, without its values or those of other work', () => {
  for (const [index, name] of names.entries()) {
    test(name, () => {
      const callsIn = ({ steps, calls }) => calls.filter(({ step }) => steps[step].name === `client${index}`)
      const calls = callsIn(plain)
      assert.deepEqual(
        calls.map(({ kind, source, unfinished }) => [kind, source, unfinished]),
        Array.from({ length: 5 }, () => [CLIENTS[name][0], lineOf(`loop ${index}`), undefined]),
      )
      for (const { text } of calls) assert.match(text, /^(?!.*hidden).*books/)
      assert.equal(new Set(calls.map(({ repeat }) => repeat)).size, 1)
      assert.ok(plain.repeated[calls[0].repeat].count >= 5)
      assert.deepEqual(
        callsIn(verbose).map(({ text }) => /hidden\d|background/.exec(text)?.[0]),
        ['hidden0', 'hidden1', 'hidden2', 'hidden3', 'hidden4'],
      )
    })
  }
})
