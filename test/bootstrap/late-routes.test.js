import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { expressApp } from '../support/apps.js'
import { p, pJson, project } from '../support/p.js'

const ADD = "app.get('/late', (req, res) => res.end())"

describe('a route that is added after listen()', { concurrency: 2 }, () => {
  for (const [how, files] of Object.entries({
    'by a promise that start-up began': {
      'app.js': expressApp(
        `import { readFile } from 'node:fs/promises'\nreadFile('app.js').then(() => readFile('app.js')).then(() => ${ADD})`,
      ),
    },
    'by a module that is imported late': {
      'app.js': expressApp("setTimeout(() => import('./late.js').then(({ add }) => add(app)), 20)"),
      'late.js': `export const add = app => ${ADD}`,
    },
    'after 50 ms, with listen() in another file': {
      'app.js': "import { app } from './routes.js'\napp.listen(3000)",
      'routes.js': `import express from 'express'\nimport { setTimeout } from 'node:timers/promises'\nexport const app = express()\nsetTimeout(50).then(() => ${ADD})`,
    },
  })) {
    test(`${how} is listed, and probed without its handler`, async () => {
      assert.deepEqual(
        (await pJson(['access'], { cwd: project(files) })).map(({ pattern, verdict }) => [pattern, verdict]),
        [['/late', 'open']],
      )
    })
  }

  test('much later makes the list incomplete, which fails a gate', async () => {
    const cwd = project({ 'app.js': expressApp(`setTimeout(() => ${ADD}, 3500)`) })
    assert.match(
      (await p(['routes'], { cwd })).stderr,
      /The list may be incomplete: start-up still waits on a timer \(app\.js:3\)/,
    )
    const findings = await pJson(['check', '--require', 'requireLogin'], { cwd, status: 1 })
    assert.deepEqual(
      findings.map(({ rule, severity }) => [rule, severity]),
      [['incomplete', 'error']],
    )
  })

  test('is not suspected of an interval, or of a timer that keeps nothing alive', async () => {
    const cwd = project({ 'app.js': expressApp('setInterval(() => {}, 5000)\nsetTimeout(() => {}, 60_000).unref()') })
    assert.deepEqual(await pJson(['check'], { cwd }), [])
  })
})
