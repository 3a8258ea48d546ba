// A client queues the calls that it gets before it is connected, and sends them later, from its socket's event.
import assert from 'node:assert/strict'
import { after, before, test } from 'node:test'
import { pJson } from '../support/p.js'
import { driverProject } from './support/driver-project.js'
import { startMongodb, startPostgres, startRedis } from './support/servers.js'

const mongoose = (name, options = '') => `const m = new (require('${name}').Mongoose)()
  return [m.model('book', new m.Schema({ title: String })), () => m.connect(MONGO, { ${options} })]`
const ioredis = name => `const db = new (require('${name}'))(REDIS, { lazyConnect: true })
  return [db, () => db.connect()]`
const redis = name => `const db = require('${name}').createClient({ url: REDIS })
  return [db, () => db.connect()]`

/** For each client: code that gives it and a function to connect it, and a call. */
const CLIENTS = {
  pg: [`const db = new (require('pg').Client)(PG); return [db, () => db.connect()]`, `db.query("select 'books'")`],
  mongodb: [
    `const client = new (require('mongodb').MongoClient)(MONGO); return [client.db(), () => client.connect()]`,
    `db.collection('books').findOne()`,
  ],
  ioredis: [ioredis('ioredis'), `db.get('books')`],
  'ioredis 4': [ioredis('ioredis-4'), `db.get('books')`],
  redis: [redis('redis'), `db.get('books')`],
  'redis 4': [redis('redis-4'), `db.get('books')`],
}
for (const name of ['mongoose', 'mongoose-7', 'mongoose-6', 'mongoose-5']) {
  const setUp = mongoose(name, name === 'mongoose-5' ? 'useUnifiedTopology: true' : '')
  CLIENTS[`${name}, findOne`] = [setUp, 'db.findOne()']
  CLIENTS[`${name}, find`] = [setUp, 'db.find()']
  CLIENTS[`${name}, create`] = [setUp, 'db.create({})']
  CLIENTS[`${name}, cursor`] = [setUp, 'db.find().cursor().next()']
}

// Each client begins to connect just before its first call, and outside the request, as it would at start-up.
const app = `const { PG, MONGO, REDIS } = process.env
const outside = new (require('node:async_hooks').AsyncResource)('start-up')
const app = require('express')()
${Object.values(CLIENTS)
  .map(
    ([setUp, call], index) => `{
  const [db, connect] = (() => { ${setUp} })()
  app.use(async function client${index}(req, res, next) {
    outside.runInAsyncScope(connect)
    for (let n = 0; n < 2; n++) await ${call} // loop ${index}
    next()
  })
}`,
  )
  .join('\n')}
app.get('/', (req, res) => res.send('done'))
app.listen(0)`
const lineOf = mark => `app.js:${app.split('\n').findIndex(line => line.endsWith(`// ${mark}`)) + 1}`

let servers, trace
before(async () => {
  servers = await Promise.all([startPostgres(), startMongodb(), startRedis()])
  const [PG, MONGO, REDIS] = servers.map(({ url }) => url)
  const cwd = driverProject({ 'app.js': app })
  trace = await pJson(['request', '--trace', 'app.js', '/'], { cwd, env: { PG, MONGO, REDIS } })
})
after(() => Promise.all(servers.map(server => server.stop())))

for (const [index, name] of Object.keys(CLIENTS).entries()) {
  test(`${name}: a call that waits for the connection stands under its step, at its line`, () => {
    const calls = trace.calls.filter(({ step }) => trace.steps[step].name === `client${index}`)
    const expected = [true, lineOf(`loop ${index}`), undefined]
    assert.deepEqual(
      calls.map(({ text, source, unfinished }) => [text.includes('books'), source, unfinished]),
      [expected, expected],
    )
  })
}
