// What the toolbar costs an app that makes one query a request. It needs PostgreSQL, and `npm run test:full`'s drivers.
import { driverProject } from '../../test/full/support/driver-project.js'
import { startPostgres } from '../../test/full/support/servers.js'
import { bin, report } from '../harness.js'
import { measure } from '../under-load.js'

const APP = `const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL })
const app = require('express')()
app.get('/books/:id', async (req, res) => {
  const { rows } = await pool.query('select id from books where id = $1', [req.params.id])
  res.json(rows[0])
})
app.listen(0)`

export default async function () {
  const database = await startPostgres()
  try {
    database.run('create table books as select n::text as id from generate_series(1, 100) n')
    const serve = (...flags) => [
      [bin, 'serve', 'app.js', '--host', '127.0.0.1', ...flags],
      { DATABASE_URL: database.url },
    ]
    const servers = { 'p serve --toolbar': serve('--toolbar'), 'p serve': serve() }
    const all = await measure(driverProject({ 'app.js': APP }), servers, '/books/7')
    report('Express and pg, one query a request', all('rate'), { unit: 'requests/s', atLeast: 0.8 })
    report('Memory under that load', all('memory'), { unit: 'MiB' })
  } finally {
    await database.stop()
  }
}
