import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { test } from 'node:test'
import { TestClient, copyOf, serve } from '../pyramid/sites/support.js'

const env = { WIKI_SECRET: randomBytes(32).toString('hex'), WIKI_EDITOR_PASSWORD: randomBytes(8).toString('hex') }
const EDITORS = ['a', 'b', 'c', 'd', 'e', 'f']

/** Each request has a connection of its own, so that both workers get their share. */
async function editorAt(baseUrl) {
  const client = new TestClient({ fetch }, { baseUrl, headers: { connection: 'close' } })
  async function formAt(path) {
    const page = await (await client.get(path, { status: 200 })).text()
    const field = name => new RegExp(`name="${name}" value="(.*?)"`).exec(page)?.[1] ?? ''
    return {
      csrf_token: field('csrf_token'),
      revision: field('revision'),
      body: /<textarea.*\n([^<]*)/.exec(page)?.[1] ?? '',
    }
  }
  await client.post('/login', {
    form: { ...(await formAt('/login')), login: 'editor', password: env.WIKI_EDITOR_PASSWORD },
    status: 303,
  })
  return {
    lines: async () => (await formAt('/add_page/SharedPage')).body.split('\n').filter(Boolean),
    /** Adds a line to the page, starting over when refused. Resolves to the number of refusals. */
    async append(line) {
      for (let refusals = 0; ; refusals++) {
        const form = await formAt('/add_page/SharedPage')
        const response = await client.post('/add_page/SharedPage', { form: { ...form, body: `${form.body}\n${line}` } })
        const text = await response.text()
        if (response.status === 303) return refusals
        assert.equal(response.status, 409, text)
      }
    },
  }
}

test('with two workers and six editors of one page, no edit is lost', async t => {
  const { url } = await serve(t, copyOf('wiki'), ['production.yaml'], env)
  const editors = await Promise.all(EDITORS.map(() => editorAt(url)))
  const linesOf = name => Array.from({ length: 10 }, (_, index) => name + index)
  let refusals = 0
  await Promise.all(
    editors.map(async (editor, index) => {
      for (const line of linesOf(EDITORS[index])) await editor.append(line).then(count => (refusals += count))
    }),
  )
  assert.deepEqual((await editors[0].lines()).toSorted(), EDITORS.flatMap(linesOf))
  assert.ok(refusals > 0, 'the editors did collide')
})

test('after kill -9 in the middle of editing, every acknowledged edit is there', async t => {
  const cwd = copyOf('wiki')
  const server = await serve(t, cwd, ['production.yaml'], env)
  const editors = await Promise.all(EDITORS.map(() => editorAt(server.url)))
  const acknowledged = []
  await Promise.allSettled(
    editors.map(async (editor, index) => {
      for (let count = 0; count < 100; count++) {
        await editor.append(EDITORS[index] + count)
        if (acknowledged.push(EDITORS[index] + count) === 25) await server.kill()
      }
    }),
  )
  assert.equal(server.child.signalCode, 'SIGKILL')

  const editor = await editorAt((await serve(t, cwd, ['production.yaml'], env)).url)
  const kept = await editor.lines()
  assert.deepEqual(
    acknowledged.filter(line => !kept.includes(line)),
    [],
  )
  assert.equal(await editor.append('afterwards'), 0)
})
