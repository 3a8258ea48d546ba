import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import fc from 'fast-check'
import { getAppSettings } from 'pyramidion'
import { project } from '../support/p.js'
import { plain } from './support.js'

const folder = project()
const check = (arbitrary, predicate) => fc.assert(fc.asyncProperty(arbitrary, predicate), { seed: 4, numRuns: 250 })
const soup = pieces =>
  fc
    .array(
      fc.oneof({ weight: 6, arbitrary: fc.constantFrom(...pieces) }, fc.string({ unit: 'binary', maxLength: 2 })),
      { maxLength: 30, size: 'max' },
    )
    .map(parts => parts.join(''))

async function read(name, text, vars) {
  writeFileSync(join(folder, name), text)
  return plain(await getAppSettings(join(folder, name), { vars }))
}

const ownErrorAtWorst = promise =>
  promise.then(
    () => true,
    error => assert.equal(error.exitCode, 2, error.stack),
  )

const SUBSTITUTION = [
  '%',
  '%%',
  '%(',
  ')s',
  '%(a)s',
  '%(b)s',
  '%(here)s',
  '$',
  '${',
  '$${',
  '${PATH}',
  '${NOPE:-',
  ':-',
  '{',
  '}',
  'a',
  ' ',
]

test('any INI text gives settings or our own error', () => {
  const pieces = [
    '\n',
    '\n',
    '\n ',
    '\t',
    '[',
    ']',
    '[app:b]',
    '[DEFAULT]',
    '[pipeline]',
    '=',
    ':',
    '#',
    ';',
    'use = ',
    'b',
    'set ',
    'get ',
    'filter-with',
    '__proto__',
    'config:',
  ]
  const start = fc.constantFrom('', '[app]\n', '[app]\nuse = ./x.js\na = ')
  return check(fc.tuple(start, soup([...pieces, ...SUBSTITUTION])), parts =>
    ownErrorAtWorst(read('a.ini', parts.join(''))),
  )
})

test('any YAML, JSON or TOML text gives settings or our own error', () => {
  const pieces = [
    '\n',
    '  ',
    '{',
    '}',
    '[',
    ']',
    '"',
    "'",
    ',',
    ': ',
    ' = ',
    '- ',
    '? ',
    '&a ',
    '*a',
    '<<',
    '!',
    '|',
    '\\',
    'app',
    '"app"',
    'use',
    '1',
    'null',
    '.',
  ]
  return check(fc.tuple(fc.constantFrom('a.yaml', 'a.json', 'a.toml'), soup(pieces)), file =>
    ownErrorAtWorst(read(...file)),
  )
})

test('any substitution gives text or our own error', () =>
  check(fc.tuple(soup(SUBSTITUTION), soup(SUBSTITUTION)), ([a, b]) =>
    ownErrorAtWorst(read('a.json', JSON.stringify({ DEFAULT: { b }, app: { use: './x.js', a } }))),
  ))

test('escaped text, and the text of a variable, arrive unchanged', () =>
  check(soup(SUBSTITUTION), async text => {
    const escaped = text.replaceAll('%', '%%').replaceAll('${', () => '$${')
    const app = { use: './x.js', escaped, again: '%(escaped)s', given: '%(given)s' }
    assert.deepEqual(await read('a.json', JSON.stringify({ app }), { given: text }), {
      escaped: text,
      again: text,
      given: text,
    })
  }))

test('INI values survive any spacing, delimiter and comment', () => {
  const line = fc.stringMatching(/^[a-z[=:][a-z =:#;[\]]{0,8}[a-z\]]$/)
  const option = fc.record({
    lines: fc.array(line, { minLength: 1, maxLength: 3 }),
    delimiter: fc.constantFrom('=', ':', ' = ', '\t:  '),
    gap: fc.constantFrom('\n ', '\n\t', '  \n# note\n    ', '\n  ; note\n '),
  })
  return check(fc.dictionary(fc.stringMatching(/^k[A-Za-z. -]{0,6}[a-z]$/), option), async options => {
    const written = Object.entries(options).map(([key, { lines, delimiter, gap }]) => key + delimiter + lines.join(gap))
    const expected = Object.entries(options).map(([key, { lines }]) => [key, lines.join('\n')])
    assert.deepEqual(
      await read('a.ini', ['[app]', 'use = ./x.js', ...written].join('\n\n')),
      Object.fromEntries(expected),
    )
  })
})

test('JSON is read as JSON.parse reads it', () =>
  check(
    fc.json({ stringUnit: 'binary' }).filter(text => !/[%$]|\d{16}(?![\d.e])/.test(text)),
    async text => {
      assert.deepEqual(
        (await read('a.json', `{ "app": { "use": "./x.js", "value": ${text} } }`)).value,
        JSON.parse(text),
      )
    },
  ))
