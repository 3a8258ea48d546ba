import assert from 'node:assert/strict'
import { readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { repo } from '../../support/p.js'

const read = (...path) => readFileSync(join(repo, ...path), 'utf8')

test("the manual names each of the framework's exports, and each member of the configurator", () => {
  const { exports, configurator } = JSON.parse(read('test/package/surface.json'))
  const modules = ['', '/testing', '/current', '/tm', '/zcml'].map(path => exports[`pyramidion${path}`])
  const manual = readdirSync(join(repo, 'docs')).filter(name => name.endsWith('.md'))
  const words = new Set(manual.flatMap(name => read('docs', name).split(/\W+/)))
  const names = [...modules, configurator].join(' ').split(' ')
  assert.deepEqual(
    names.filter(name => !words.has(name)),
    [],
  )
})
