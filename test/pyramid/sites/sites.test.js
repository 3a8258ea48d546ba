import assert from 'node:assert/strict'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { bootstrap } from 'pyramidion'
import { open } from 'lmdb'
import { node, p, pJson } from '../../support/p.js'
import { copyOf } from './support.js'

async function passesItsOwnTests(cwd, file) {
  const { status, stdout, stderr } = await node(['--test-reporter=tap', file], { cwd })
  assert.equal(status, 0, stdout + stderr)
  assert.match(stdout, /# pass [1-9]/)
}

describe('the wiki', () => {
  const cwd = copyOf('wiki')

  test('passes its own tests', () => passesItsOwnTests(cwd, 'test/wiki.test.js'))

  test('p views finds a page by traversal, with the permission that its view needs', async () => {
    const { viewName, candidates } = await pJson(['views', 'dev.yaml', '/FrontPage/edit_page'], { cwd })
    const { view, permission } = candidates.find(candidate => candidate.verdict === 'answers')
    assert.deepEqual([viewName, view, permission], ['edit_page', 'editPage', 'edit'])
  })

  test('the shell saves only what it is asked to commit', async () => {
    const input = "root.save('KeptPage', 'a')\nawait request.tm.commit()\nroot.save('DroppedPage', 'b')\n"
    assert.equal((await p(['shell', 'dev.yaml'], { cwd, input })).status, 0)
    const env = await bootstrap(join(cwd, 'dev.yaml'))
    const names = await env.withRequest(({ root }) => root.pages().map(page => page.__name__))
    await env.closer()
    assert.deepEqual(names, ['FrontPage', 'KeptPage'])
  })

  test('production does not start without its secret', async () => {
    await assert.rejects(bootstrap(join(cwd, 'production.yaml')), { exitCode: 2, message: /WIKI_SECRET/ })
  })

  test('a database of another format is refused', async () => {
    const database = open({ path: join(cwd, 'newer/wiki.mdb') })
    await database.openDB({ name: 'meta', encoding: 'json' }).put('format', 2)
    await database.close()
    await assert.rejects(bootstrap(join(cwd, 'dev.yaml'), { vars: { data: join(cwd, 'newer') } }), {
      exitCode: 3,
      message: /has format 2, and this wiki reads format 1/,
    })
  })
})

describe('the XML site', () => {
  const cwd = copyOf('xml-site', {
    'twins.xml': '<site>\n<a name="x"/>\n<b name="y"><c name="x"/></b>\n<d name="x"/></site>',
  })

  test('passes its own tests', () => passesItsOwnTests(cwd, 'test/site.test.js'))

  test('a duplicate name is an error that gives both lines', async () => {
    await assert.rejects(bootstrap(join(cwd, 'dev.yaml'), { vars: { document: join(cwd, 'twins.xml') } }), {
      exitCode: 3,
      message: /twins\.xml:4: the name "x" is a duplicate of that on line 2/,
    })
  })
})
