// The app's validator and the JSON Schema that is made of it must agree.
import assert from 'node:assert/strict'
import { before, test } from 'node:test'
import { CORNERS, LIBRARIES, SHAPES, valuesNear } from './shapes.js'
import { openApiOf, requireValidator, validatingProject } from './support.js'

const Ajv = requireValidator('ajv/dist/2020')
const ajv = requireValidator('ajv-formats')(
  new Ajv({ strict: false, code: { optimize: false }, validateSchema: false }),
)

const APP = `import express from 'express'
import { CORNERS, LIBRARIES, SHAPES } from ${JSON.stringify(import.meta.resolve('./shapes.js'))}
export const app = express()
const validate = (library, schemas) => (req, res, next) => next(library.accepts(schemas['bo' + 'dy'], req.body) ? undefined : 400)
const add = (path, name, schema) =>
  app.post(path, Array.isArray(schema) ? schema : validate(LIBRARIES[name], { body: schema }), (req, res) => res.end())
for (const [name, { build }] of Object.entries(LIBRARIES)) SHAPES.forEach((shape, at) => add('/' + name + '/' + at, name, build(shape)))
CORNERS.forEach(([name, schema], at) => add('/corner/' + at, name, schema))`

let document
before(async () => ({ document } = await openApiOf(validatingProject({ 'app.js': APP }), 'app.js')))

function checkerAt(path) {
  const { schema } = document.paths[path].post.requestBody.content['application/json']
  return Object.assign(ajv.compile({ ...schema, components: document.components }), { text: JSON.stringify(schema) })
}

for (const [name, { build, accepts, isExact = true }] of Object.entries(LIBRARIES)) {
  test(`${name}: random schemas take ${isExact ? 'just' : 'at least'} what the validator takes`, async () => {
    const counts = { taken: 0, refused: 0, looser: 0 }
    for (const [at, shape] of SHAPES.entries()) {
      const [validator, check] = [build(shape), checkerAt(`/${name}/${at}`)]
      for (const value of valuesNear(shape)) {
        const [own, ours] = [await accepts(validator, value), check(value)]
        if (own || isExact) assert.equal(ours, own, `${JSON.stringify(value)} under ${check.text}`)
        counts[own ? 'taken' : ours ? 'looser' : 'refused']++
      }
    }
    assert.ok(counts.taken > 150 && counts.refused > 150 && counts.looser < counts.refused / 5, JSON.stringify(counts))
  })
}

test('recursion, conditions, flags, defaults and transforms are never stricter, and still refuse', async () => {
  for (const [at, [name, validator, good, bad]] of CORNERS.entries()) {
    const check = checkerAt(`/corner/${at}`)
    for (const value of [...good, ...bad]) {
      const verdicts = [await LIBRARIES[name].accepts(validator, value), check(value)]
      const wanted = good.includes(value)
      assert.deepEqual(verdicts, [wanted, wanted], `${name}, ${verdicts}: ${JSON.stringify(value)} under ${check.text}`)
    }
  }
})
