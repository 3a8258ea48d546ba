import assert from 'node:assert/strict'
import { readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { repo } from '../../support/p.js'

const read = (...path) => readFileSync(join(repo, ...path), 'utf8')
const { exports, configurator } = JSON.parse(read('test/package/surface.json'))
const pages = readdirSync(join(repo, 'docs'), { recursive: true }).filter(name => name.endsWith('.md'))

/** The code of a page: its spans and its TypeScript and JavaScript blocks, less imports, comments and strings. */
function codeOf(page) {
  const parts = [...page.matchAll(/^(`{3,})(\w*).*\n([^]*?)^\1$|`([^`\n]+)`/gm)]
  return parts.map(([, , language, block, span]) => {
    const code = span ?? (/^[jt]s$/.test(language) ? block : '')
    return code.replace(/^import [^]*?'.*'$|'.*?'|\/\/.*/gm, '')
  })
}

// A name counts where it is used as that name, so `at` in a sentence or in `list.at(0)` documents nothing.
const showsExport = (code, name) =>
  code.some(text => new RegExp(`(?<![\\w./-])${name}(?![\\w./-])|^${name}\\.`).test(text))
const showsMethod = (code, name) =>
  code.some(text => new RegExp(/[A-Z]/.test(name) ? `\\b${name}\\b` : `\\bconfig\\.${name}\\b`).test(text))

const manual = pages.flatMap(name => codeOf(read('docs', name)))

test("the manual shows each of the framework's exports as code", () => {
  const names = ['', '/testing', '/current', '/tm', '/zcml'].flatMap(path => exports[`pyramidion${path}`].split(' '))
  assert.deepEqual(
    names.filter(name => !showsExport(manual, name)),
    [],
  )
})

test('the manual shows each member of the configurator as code', () => {
  assert.deepEqual(
    configurator.split(' ').filter(name => name !== 'constructor' && !showsMethod(manual, name)),
    [],
  )
})

test('a word in a sentence, an import or a string does not count', () => {
  const code = codeOf("Do not commit `list.at(0)`.\n```ts\nimport { not } from 'x'\nf('not') // not\n```\n")
  assert.deepEqual(
    [showsExport(code, 'not'), showsMethod(code, 'commit'), showsMethod(code, 'at')],
    [false, false, false],
  )
})
