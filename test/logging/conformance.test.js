import assert from 'node:assert/strict'
import { test } from 'node:test'
import { getLogger } from 'pyramidion'
import { casesOf } from '../config/support.js'
import { configure } from './support.js'

for (const [index, { ini, emit, files }] of casesOf('logging').entries()) {
  test(`logging ${index + 1}`, async () => {
    const { read } = await configure({ 'main.ini': ini })
    for (const [name, level, message] of emit) getLogger(name)[level](message)
    assert.deepEqual(Object.fromEntries(Object.keys(files).map(name => [name, read(name)])), files)
  })
}
