import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { bootstrap } from 'pyramidion'
import { project, write } from '../support/p.js'
import { casesOf, plain } from './support.js'

const root = project({
  'recorder.js': `
    export function app(settings, globals) {
      return (req, res) => res.end(JSON.stringify({ settings, globals, filters: req.filters ?? [] }))
    }
    export function filter(settings) {
      return (req, res, next) => {
        req.filters = [...(req.filters ?? []), settings]
        next()
      }
    }`,
})

async function recorded({ files, uri, vars }, folder) {
  const spec = name => `call:${join(root, 'recorder.js')}:${name}`
  for (const [name, text] of Object.entries(files)) {
    write(folder, { [name]: text.replaceAll('@APP@', spec('app')).replaceAll('@FILTER@', spec('filter')) })
  }
  const env = await bootstrap(join(folder, uri), { vars })
  try {
    const { settings, globals, filters } = await (await env.fetch('/')).json()
    const { here, __file__: file, ...others } = globals
    assert.deepEqual([here, file], [folder, join(folder, 'main.ini')])
    return { settings: plain(settings), globals: others, filters }
  } finally {
    await env.closer()
  }
}

for (const [index, sample] of casesOf('ini').entries()) {
  const folder = join(root, `case-${index}`)
  // These files are valid. The recorded error is a failed assertion inside PasteDeploy, on a filter-app with a call: spec.
  if (sample.error === 'AssertionError') {
    test(`ini ${index + 1}: a filter-app works`, async () => {
      assert.deepEqual((await recorded(sample, folder)).filters, [{ id: '1' }])
    })
  } else if (sample.error) {
    test(`ini ${index + 1}: ${sample.error}`, () =>
      assert.rejects(recorded(sample, folder), { exitCode: 2, message: /main\.ini/ }))
  } else {
    test(`ini ${index + 1}`, async () => {
      const expected = JSON.stringify(sample.expect).replaceAll('@HERE@', JSON.stringify(folder).slice(1, -1))
      assert.deepEqual(await recorded(sample, folder), JSON.parse(expected))
    })
  }
}
