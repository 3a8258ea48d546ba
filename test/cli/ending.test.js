import assert from 'node:assert/strict'
import { test } from 'node:test'
import { bin, node, project } from '../support/p.js'

const skip = Number.parseInt(process.versions.node, 10) <= 22 && 'this Node compiles in the main thread'

test('a command ends though the compiler threads are still busy with a full heap', { skip }, async () => {
  const cwd = project({
    'app.js': `export default { fetch: () => new Response() }
process.on('exit', () => {
  const body = index => 'let s = ' + index + ';' + 's = (s + a.x) ^ a.y;'.repeat(200)
  const functions = Array.from({ length: Number(process.env.COUNT) }, (_, index) => new Function('a', body(index)))
  for (let round = 0; round < 20; round++) for (const each of functions) each({ x: 1, y: 2 })
})`,
  })
  for (let count = 200; count <= 800; count += 50) {
    // Without incremental marking the heap is full much more often.
    const args = ['--no-incremental-marking', bin, 'routes', 'app.js']
    assert.equal((await node(args, { cwd, env: { COUNT: String(count) }, timeout: 30_000 })).status, 0)
  }
})
