// Start-up code for each driver and ORM: it connects, changes the schema, seeds, and then serves what `pages` holds.
// Each body runs in an async function that has `url`, and returns the names in the table, collection or set `pages`.

const sequelize = name => `
  const { Sequelize, DataTypes } = require('${name}')
  const db = new Sequelize(url, { logging: false })
  const Note = db.define('note', { text: DataTypes.STRING })
  const Page = db.define('page', { name: DataTypes.STRING }, { timestamps: false })
  await db.authenticate()
  await Note.sync({ force: true })
  const note = await Note.create({ text: 'seeded' })
  if (!note.id) throw new Error('no id')
  await Note.findOrCreate({ where: { text: 'other' } })
  await db.transaction(transaction => Note.update({ text: 'x' }, { where: {}, transaction }))
  return (await Page.findAll({ attributes: ['name'] })).map(page => page.name)`

const typeorm = name => `
  const orm = require('${name}')
  const id = { type: 'int', primary: true, generated: true }
  const Note = new orm.EntitySchema({ name: 'notes', columns: { id, text: { type: 'int' }, made: { type: 'timestamp', createDate: true } } })
  class First1700000000000 {
    async up(runner) {
      await runner.createTable(new orm.Table({ name: 'extra', columns: [{ name: 'id', type: 'int' }] }))
      await runner.addColumn('extra', new orm.TableColumn({ name: 'more', type: 'int' }))
    }
  }
  const options = { type: url.split(':')[0], url, entities: [Note], synchronize: true, migrations: [First1700000000000], migrationsRun: true }
  const db = await (orm.DataSource ? new orm.DataSource(options).initialize() : orm.createConnection(options))
  await db.getRepository(Note).save({ text: 1 })
  return (await db.query('SELECT name FROM pages')).map(page => page.name)`

const knex = name => `
  const db = require('${name}')({ client: url.startsWith('mysql') ? 'mysql2' : 'pg', connection: url })
  const migration = { up: knex => knex.schema.createTable('extra', table => table.increments()), down() {} }
  const migrationSource = { getMigrations: async () => ['first'], getMigrationName: name => name, getMigration: () => migration }
  await db.migrate.latest({ migrationSource })
  await db('notes').del()
  return db('pages').pluck('name')`

const mysql = (name, options = '{}') => `
  const { hostname: host, port, username: user, password } = new URL(url)
  const pool = require('${name}').createPool({ host, port, user, password, database: 'app', multipleStatements: true, ...${options} })
  const call = method => (...args) => new Promise((resolve, reject) => pool[method](...args, (error, rows) => error ? reject(error) : resolve(rows)))
  const [query, execute] = [call('query'), call(pool.execute ? 'execute' : 'query')]
  await query('DELETE FROM notes; DROP TABLE notes')
  await execute('INSERT INTO pages (name) VALUES (?)', ['seeded'])
  const [{ two }] = await execute('SELECT 1 + 1 AS two')
  if (two !== 2) throw new Error('no sum')
  return (await execute('SELECT name FROM pages WHERE name <> ?', [''])).map(page => page.name)`

const pg = options => `
  const pool = new (require('pg').Pool)({ connectionString: url, ...${options} })
  await pool.query('BEGIN READ WRITE; DELETE FROM notes; COMMIT')
  await pool.query('WITH gone AS (DELETE FROM notes RETURNING *) SELECT * FROM gone')
  const { rows } = await pool.query('INSERT INTO pages (name) VALUES ($1) RETURNING *', ['seeded'])
  if (rows[0].name !== 'seeded') throw new Error('no row')
  return (await pool.query('SELECT name FROM pages WHERE name <> $1', [''])).rows.map(page => page.name)`

const postgres = options => `
  const sql = require('postgres').default(url, ${options})
  await sql.begin(inside => inside\`DELETE FROM notes WHERE id > \${0}\`)
  return (await sql\`SELECT name FROM pages WHERE name <> \${''}\`).map(page => page.name)`

const mongoose = (name, options = '{}') => `
  const mongoose = require('${name}')
  await mongoose.connect(url, ${options})
  const Note = mongoose.model('Note', new mongoose.Schema({ text: { type: String, unique: true } }))
  await Note.init()
  await Note.deleteMany({})
  await Note.create({ text: 'seeded' })
  const other = await Note.findOneAndUpdate({ text: 'other' }, { text: 'other' }, { upsert: true, new: true })
  if (!other._id) throw new Error('no id')
  return (await mongoose.model('Page', new mongoose.Schema({ name: String })).find()).map(page => page.name)`

const ioredis = name => `
  const redis = new (require('${name}'))(url)
  await redis.flushall()
  await redis.multi().set('seeded', '1').incr('starts').exec()
  await redis.duplicate().subscribe('news')
  return redis.smembers('pages')`

const redis = name => `
  const redis = require('${name}').createClient({ url })
  await redis.connect()
  await redis.flushAll()
  await redis.multi().set('seeded', '1').hGetAll('none').exec()
  const listener = redis.duplicate()
  await listener.connect()
  await listener.subscribe('news', () => {})
  return redis.sMembers('pages')`

const drizzle = (core, driver, table) => `
  const { ${table}, text } = require('drizzle-orm/${core}')
  const db = require('drizzle-orm/${driver}').drizzle(url)
  const pages = ${table}('pages', { name: text('name') })
  require('fs').mkdirSync('drizzle/meta', { recursive: true })
  require('fs').writeFileSync('drizzle/meta/_journal.json', '{ "entries": [{ "idx": 0, "when": 1, "tag": "first" }] }')
  require('fs').writeFileSync('drizzle/first.sql', 'DROP TABLE notes')
  await require('drizzle-orm/${driver}/migrator').migrate(db, { migrationsFolder: 'drizzle' })
  await db.insert(pages).values({ name: 'seeded' })
  return (await db.select().from(pages)).map(page => page.name)`

const sessions = store => `
  const session = require('express-session')
  const store = ${store}
  await new Promise((resolve, reject) => store.set('id', { cookie: {} }, error => error ? reject(error) : resolve()))
  app.use(session({ store, secret: 'x', resave: false, saveUninitialized: false }))`

const TRUSTING = '{ ssl: { rejectUnauthorized: false } }'

export const START_UPS = {
  postgres: {
    pg: pg('{}'),
    'pg with TLS': pg(TRUSTING),
    'postgres.js': postgres('{}'),
    'postgres.js with TLS': postgres("{ ssl: 'require' }"),
    'Sequelize 6': sequelize('sequelize'),
    'Sequelize 5': sequelize('sequelize-5'),
    'TypeORM 1': typeorm('typeorm'),
    'TypeORM 0.3': typeorm('typeorm-0.3'),
    'TypeORM 0.2': typeorm('typeorm-0.2'),
    Knex: knex('knex'),
    'Knex 0.21': knex('knex-0.21'),
    Drizzle: drizzle('pg-core', 'node-postgres', 'pgTable'),
    'connect-pg-simple': `${sessions("new (require('connect-pg-simple')(session))({ conString: url, createTableIfMissing: true })")}
      ${pg('{}')}`,
  },
  mysql: {
    mysql2: mysql('mysql2'),
    'mysql2 with TLS': mysql('mysql2', TRUSTING),
    'mysql2 2 with TLS': mysql('mysql2-2', TRUSTING),
    mysql: mysql('mysql'),
    'mysql with TLS': mysql('mysql', TRUSTING),
    'Sequelize 6': sequelize('sequelize'),
    'TypeORM 1': typeorm('typeorm'),
    'TypeORM 0.2': typeorm('typeorm-0.2'),
    Knex: knex('knex'),
    Drizzle: drizzle('mysql-core', 'mysql2', 'mysqlTable'),
    'express-mysql-session': `${sessions("new (require('express-mysql-session')(session))({}, require('mysql2/promise').createPool(url))")}
      ${mysql('mysql2')}`,
  },
  mongodb: {
    mongodb: `
      const client = await require('mongodb').MongoClient.connect(url, { compressors: ['zlib'] })
      const db = client.db()
      await db.collection('notes').drop()
      await db.collection('pages').aggregate([{ $out: 'copy' }]).toArray()
      return (await db.collection('pages').find().toArray()).map(page => page.name)`,
    'mongoose 9': mongoose('mongoose'),
    'mongoose 7': mongoose('mongoose-7'),
    'mongoose 6': mongoose('mongoose-6'),
    'mongoose 5': mongoose('mongoose-5', '{ useNewUrlParser: true, useUnifiedTopology: true }'),
    'mongoose 5, the old topology': mongoose('mongoose-5'),
    'connect-mongo': `${sessions("require('connect-mongo').default.create({ mongoUrl: url })")}
      ${mongoose('mongoose')}`,
  },
  redis: {
    ioredis: ioredis('ioredis'),
    'ioredis 4': ioredis('ioredis-4'),
    redis: redis('redis'),
    'redis 4': redis('redis-4'),
    'redis 3': `
      const redis = require('redis-3').createClient(url)
      redis.flushall()
      return require('util').promisify(redis.smembers).call(redis, 'pages')`,
    Bull: `
      const queue = new (require('bull'))('mail', url)
      queue.process(() => {})
      await queue.add({ to: 'someone' }, { repeat: { every: 60_000 } })
      ${ioredis('ioredis')}`,
    BullMQ: `
      const { Queue, Worker } = require('bullmq')
      const connection = new (require('ioredis'))(url, { maxRetriesPerRequest: null })
      await new Worker('mail', async () => {}, { connection }).waitUntilReady()
      await new Queue('mail', { connection }).add('welcome', {})
      ${ioredis('ioredis')}`,
    'connect-redis': `${sessions("new (require('connect-redis').RedisStore)({ client: await require('redis').createClient({ url }).connect() })")}
      ${redis('redis')}`,
  },
}

export const appWith = startUp => `const app = require('express')()
const url = process.env.DATABASE
async function pageNames() {${startUp}
}
app.get('/health', (req, res) => res.send('ok'))
pageNames().then(names => {
  for (const name of names) app.get('/' + name, (req, res) => res.send(name))
  app.listen(0)
})
`
