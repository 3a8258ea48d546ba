import assert from 'node:assert/strict'
import { test } from 'node:test'
import { project } from '../../../support/p.js'
import { serve } from '../../sites/support.js'

const APP = `import { Configurator } from 'pyramidion'
export async function main() {
  const config = new Configurator()
  await config.include('pyramidion/input')
  config.addView(({ input }) => ({ keys: Object.keys(input).length, length: input.a?.length }), { renderer: 'json' })
  return config.makeApp()
}`
const LARGEST = 10 * 2 ** 20
const filled = (start, unit, end, size = LARGEST) => start + unit.repeat(size - start.length - end.length) + end
const times = (count, item) => Array.from({ length: count }, (_, index) => item(index)).join('')
const form = (keys, levels) => times(keys, index => `k${index}${'.a'.repeat(levels - 1)}=1&`)

const CASES = [
  ['json', () => filled('{"a":"', 'x', '"}'), 200, /"length":10485752/],
  ['json', () => filled('{"a":"', 'x', '"}', LARGEST + 1), 413, /10 MiB/],
  ['x-www-form-urlencoded', () => filled('a=', '+', ''), 200, /"length":10485758/],
  ['x-www-form-urlencoded', () => `a=${'%41'.repeat(3e6)}`, 200, /"length":3000000/],
  ['x-www-form-urlencoded', () => form(10_000, 100), 200, /"keys":10000/],
  ['x-www-form-urlencoded', () => form(10_001, 1), 400, /10000 keys/],
  ['x-www-form-urlencoded', () => form(10_000, 101), 400, /100 levels/],
  ['xml', () => filled('<a>', '\r', '</a>'), 200, /"length":10485753/],
  ['xml', () => `<a ${times(10_000, index => `k${index}="" `)}/>`, 200, /"keys":1/],
  ['xml', () => `<a ${times(900_000, index => `k${index}="" `)}/>`, 400, /10000 attributes/],
  ['yaml', () => filled('a: "\\n', 'x', '"'), 200, /"length":10485754/],
  ['yaml', () => filled('a: "\\x41', 'x', '"'), 413, /500000 tokens/],
  ['yaml', () => `a: |\n${' x\n'.repeat(3e6)}`, 413, /500000 tokens/],
  ['yaml', () => `a: &a {${times(10_000, index => `k${index},`)}}\nb: [${'{<<: *a},'.repeat(99)}]`, 413, /500000/],
]

test('with a heap of 256 MiB, a body at a limit is read and one past it is refused', { timeout: 120_000 }, async t => {
  const folder = project({ 'app.ts': APP, 'dev.yaml': 'app: { use: ./app.ts }\nserver: { port: 0 }' })
  const { url } = await serve(t, folder, ['dev.yaml'], { NODE_OPTIONS: '--max-old-space-size=256' })
  for (const [type, body, status, expected] of CASES) {
    const response = await fetch(url, {
      method: 'POST',
      body: body(),
      headers: { 'content-type': `application/${type}` },
    })
    assert.match(await response.text(), expected)
    assert.equal(response.status, status)
  }
})
