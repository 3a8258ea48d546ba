import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { expressApp } from '../support/apps.js'
import { p, project } from '../support/p.js'

const APP = `import { once } from 'node:events'
import fs from 'node:fs'
import { writeFile } from 'node:fs/promises'
import { connect } from 'node:net'
import { promisify } from 'node:util'
const { writeFileSync } = fs
writeFileSync('early.txt', 'new')
const socket = connect(new URL(process.env.REDIS_URL).port, '127.0.0.1')
await once(socket, 'connect')
socket.destroy()
writeFileSync('sync.txt', 'new')
writeFileSync('sync.txt', 'new')
await promisify(fs.writeFile)('callback.txt', 'new')
await writeFile(new URL('promise.txt', import.meta.url), 'new')
fs.appendFileSync('log.txt', ' new')
writeFileSync('made.txt', 'first')
writeFileSync('made.txt', 'new')
${expressApp("app.get('/home', (req, res) => res.send('home'))")}`
const HELD = ['sync', 'callback', 'promise']

async function run(args) {
  const files = Object.fromEntries([...HELD, 'early', 'log', 'out'].map(name => [`${name}.txt`, 'old']))
  const cwd = project({ 'app.js': APP, ...files })
  const { status, stderr } = await p(args, { cwd, env: { REDIS_URL: 'redis://127.0.0.1:6379' } })
  assert.equal(status, 0, stderr)
  return { stderr, read: name => readFileSync(join(cwd, `${name}.txt`), 'utf8') }
}

test('an app that has met a stand-in overwrites no file of the project while it is inspected', async () => {
  const { stderr, read } = await run(['describe', '--offline', '-o', 'out.txt'])
  assert.deepEqual(HELD.map(read), ['old', 'old', 'old'])
  assert.deepEqual(stderr.match(/(?<=Kept )\w+/g), HELD)
  assert.deepEqual(['early', 'log', 'made'].map(read), ['new', 'old new', 'new'])
  assert.match(read('out'), /home/)
})

test('under a command that acts, it does', async () => {
  const { read } = await run(['request', 'app.js', '/home', '--offline'])
  assert.deepEqual(HELD.map(read), ['new', 'new', 'new'])
})
