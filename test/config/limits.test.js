// The limits of a deployment file, just below and just above, with the heap capped.
import assert from 'node:assert/strict'
import { appendFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { getAppSettings } from 'pyramidion'
import { p, project } from '../support/p.js'
import { assertRefused } from './support.js'

const LIMIT = 10 * 1024 * 1024
const VALUE = 'v'.repeat(480)
const FORMATS = {
  'a.ini': ['[app]\nuse = ./x.js\n', n => `k${n} = ${VALUE}\n`, ''],
  'a.yaml': ['app:\n  use: ./x.js\n', n => `  k${n}: ${VALUE}\n`, ''],
  'a.toml': ['[app]\nuse = "./x.js"\n', n => `k${n} = "${VALUE}"\n`, ''],
  'a.json': ['{ "app": { "use": "./x.js"', n => `,\n"k${n}": "${VALUE}"`, '} }'],
}

const lastKey = (cwd, file, env) =>
  p(['config', file, '--get', 'k19999'], { cwd, env: { NODE_OPTIONS: '--max-old-space-size=200', ...env } })

for (const [file, [head, line, tail]] of Object.entries(FORMATS)) {
  test(`${file} may have 10 MiB, and not a byte more`, async () => {
    const text = (head + Array.from({ length: 20_000 }, (_, n) => line(n)).join('') + tail).padEnd(LIMIT)
    const cwd = project({ [file]: text })
    assert.equal((await lastKey(cwd, file)).stdout, `${VALUE}\n`)
    appendFileSync(join(cwd, file), ' ')
    await assertRefused(getAppSettings(join(cwd, file)), file, /larger than the limit of 10 MiB\.\n.*P_MAX_CONFIG_SIZE/)
  })
}

test('the environment raises the size and the depth', async () => {
  const chain = Array.from({ length: 40 }, (_, n) => [`${n}.ini`, `[app]\nuse = config:${n + 1}.ini`])
  const cwd = project({ ...Object.fromEntries(chain), '40.ini': '[app]\nuse = ./x.js\nk19999 = far'.padEnd(LIMIT + 1) })
  const raised = await lastKey(cwd, '0.ini', { P_MAX_CONFIG_SIZE: '11MiB', P_MAX_CONFIG_DEPTH: '40' })
  assert.equal(raised.stdout, 'far\n', raised.stderr)
})

test('YAML that is nothing but tiny values is refused before it fills the heap', async () => {
  const cwd = project({ 'a.yaml': `app: { use: ./x.js, list: [${'1,'.repeat(30_000)}] }` })
  const { status, stderr } = await lastKey(cwd, 'a.yaml', { P_MAX_CONFIG_SIZE: '64KiB' })
  assert.equal(status, 2)
  assert.match(stderr, /a\.yaml:1: The file has more values than the limit for YAML/)
})
