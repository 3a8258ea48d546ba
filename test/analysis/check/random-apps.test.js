// `p check` against brute force: every kind of request is really sent. SEED and APPS choose other and more apps.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { it } from 'node:test'
import { routesOf, urlFor } from '../../adapters/support/app-spec.js'
import { drivers, load, writeApp } from '../../adapters/support/drivers.js'
import { manyRandomApps, METHODS } from '../../adapters/support/random-app.js'
import { p } from '../../support/p.js'

const seed = Number(process.env.SEED ?? 8)
const count = Number(process.env.APPS ?? 8)

/** `x1` is no route's word, so it stands for every value that is none. A wildcard is tried empty, short and long. */
function requestsFor({ method, path }) {
  const stem = urlFor(path.filter(segment => !segment.rest)).replace(/\/$/, '')
  const endings = path.at(-1)?.rest ? ['', '/', '/x1', '/x1/x1', '/x1'.repeat(8)] : ['', '/']
  const methods = method === 'ALL' ? [...METHODS, 'PATCH'] : [method]
  return methods.flatMap(each => endings.map(ending => [each, stem + ending || '/']))
}

function covers(wide, narrow) {
  const takes = (segment, index) =>
    narrow.path[index] &&
    (segment.rest || (segment.param ? !narrow.path[index].rest : segment.text === narrow.path[index].text))
  const isAsLong = wide.path.at(-1)?.rest || wide.path.length === narrow.path.length
  return [narrow.method, 'ALL'].includes(wide.method) && isAsLong && wide.path.every(takes)
}

for (const driver of drivers.filter(
  ({ name, packages }) => process.env.DRIVER || (packages === 'current' && !name.endsWith('on Fastify')),
)) {
  it(`finds what no request reaches, and nothing else, on ${driver.name}, seed ${seed}`, async t => {
    const items = manyRandomApps(driver, { count, seed })
    const routes = routesOf(items)
    const cwd = writeApp(driver, items)
    const [{ env }, checked] = await Promise.all([
      load(cwd, driver.entry),
      p(['check', driver.entry, '--json'], { cwd }),
    ])
    t.after(() => env.closer())
    const viewFor = async (method, url) => {
      const response = await env.fetch(url, { method })
      const body = await response.text()
      return response.status === 200 ? JSON.parse(body).view : undefined
    }
    const reached = new Set()
    for (const [method, url] of routes.flatMap(requestsFor)) reached.add(await viewFor(method, url))

    const lines = readFileSync(join(cwd, driver.entry), 'utf8').split('\n')
    const nameAt = source => lines[source.split(':').at(-1) - 1].split('// ').at(-1)
    const findings = JSON.parse(checked.stdout).filter(({ severity }) => severity === 'error')
    assert.equal(checked.status, findings.length > 0 ? 1 : 0)
    for (const { source, method, witness, related, message } of findings) {
      assert.ok(!reached.has(nameAt(source)), `a false alarm: ${message}`)
      assert.ok(
        related.map(each => nameAt(each.source)).includes(await viewFor(method, witness)),
        `a false witness: ${message}`,
      )
    }

    const found = findings.map(({ source }) => nameAt(source))
    const covered = routes.filter(
      (route, index) => !reached.has(route.name) && routes.slice(0, index).some(wide => covers(wide, route)),
    )
    assert.deepEqual(
      covered.map(({ name }) => name).filter(name => !found.includes(name)),
      [],
    )
    if (driver.firstMatchWins) assert.ok(covered.length > 0, 'These apps have no fault to find. Choose another seed.')
  })
}
