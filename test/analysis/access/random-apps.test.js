// What `p access` says of random apps, against what they answer over a socket. SEED and APPS choose other and more apps.
import assert from 'node:assert/strict'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { routesOf, urlFor } from '../../adapters/support/app-spec.js'
import { drivers, viewName } from '../../adapters/support/drivers.js'
import { serveOnLoopback } from '../../adapters/support/loopback.js'
import { manyRandomApps } from '../../adapters/support/random-app.js'
import { pJson, project } from '../../support/p.js'

const seed = Number(process.env.SEED ?? 14)
const count = Number(process.env.APPS ?? 6)

/** Every third middleware refuses, with an error that each framework makes a 401 of. A handler leaves a mark. */
const helpers = driver => `const mark = process.getBuiltinModule('fs').writeFileSync
${driver.name === 'Pyramidion' ? "import { HttpUnauthorized } from 'pyramidion'" : 'const HttpUnauthorized = Error'}
function guarded(name) {
  if (/\\d+/.exec(name)[0] % 3 > 0) return name
  const refusal = { status: 401, statusCode: 401, getResponse: () => new Response(null, { status: 401 }) }
  throw HttpUnauthorized === Error ? Object.assign(new Error('Who are you?'), refusal) : new HttpUnauthorized()
}
const handled = () => (mark('handled', ''), '')
`

const newestOfEach = new Map(
  drivers
    .filter(({ name }) => !name.includes('Worker'))
    .map(driver => [driver.name.replace(/[\d,].*?(?= on|$)/, '').replace(/,.*/, ''), driver]),
)

describe(`p access on random apps, seed ${seed}`, { concurrency: 2 }, () => {
  for (const driver of [...newestOfEach.values()].filter(({ name }) =>
    /^(Express|Fastify|Hono|Koa|Nest|Pyramidion)/.test(name),
  )) {
    test(driver.name, async t => {
      const items = manyRandomApps(driver, { count, seed })
      const files = driver.files(items)
      const source = files[driver.entry]
        .replace(/\.push\(('\w+')\)/g, '.push(guarded($1))')
        .replace(/(\?\? \[\]\), )('\w+')/g, '$1guarded($2)')
        .replaceAll("view: '", "view: handled() + '")
      const cwd = project({ ...files, [driver.entry]: helpers(driver) + source }, { packages: driver.packages })
      const [rows, routes] = await Promise.all(['access', 'routes'].map(name => pJson([name, driver.entry], { cwd })))
      assert.ok(!existsSync(join(cwd, 'handled')), 'a handler ran')

      const server = await serveOnLoopback(cwd, driver.entry)
      t.after(() => server.close())
      const seen = { open: 0, refused: 0, unknown: 0 }
      for (const { name, method, path } of routesOf(items)) {
        const { source: line } = routes.find(({ view }) => view === viewName(driver, name))
        const row = rows.find(each => each.source === line && each.kind === 'route')
        const response = await server.send(method.replace('ALL', 'PUT'), urlFor(path, '1'))
        const view = response.status === 200 && JSON.parse(response.body).view
        seen[row.verdict]++
        if (view === name) assert.equal(row.verdict, 'open', `${method} ${urlFor(path, '1')}: ${row.why}`)
        else if (row.verdict === 'unknown') assert.match(row.why, /go to .* first|does not run for all/)
        else if (response.status === 401 && method !== 'ALL' && !row.why)
          assert.equal(row.verdict, 'refused', row.pattern)
      }
      assert.ok(seen.open > 0 && seen.refused > 0, JSON.stringify(seen))
    })
  }
})
