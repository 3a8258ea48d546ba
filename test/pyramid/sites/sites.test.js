import assert from 'node:assert/strict'
import { join } from 'node:path'
import { describe, test } from 'node:test'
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
    const { stdout } = await p(['request', 'dev.yaml', '/pages'], { cwd })
    assert.deepEqual([stdout.includes('KeptPage'), stdout.includes('DroppedPage')], [true, false])
  })

  test('production does not start without its secret', async () => {
    const { status, stderr } = await p(['routes', 'production.yaml'], { cwd })
    assert.equal(status, 2)
    assert.match(stderr, /WIKI_SECRET/)
  })

  test('a database of another format is refused', async () => {
    const database = open({ path: join(cwd, 'newer/wiki.mdb') })
    await database.openDB({ name: 'meta', encoding: 'json' }).put('format', 2)
    await database.close()
    const { status, stderr } = await p(['routes', 'dev.yaml', `data=${join(cwd, 'newer')}`], { cwd })
    assert.equal(status, 3)
    assert.match(stderr, /has format 2, and this wiki reads format 1/)
  })
})

describe('the XML site', () => {
  const cwd = copyOf('xml-site', {
    'twins.xml': '<site>\n<a name="x"/>\n<b name="y"><c name="x"/></b>\n<d name="x"/></site>',
  })

  test('passes its own tests', () => passesItsOwnTests(cwd, 'test/site.test.js'))

  test('a duplicate name is an error that gives both lines', async () => {
    const { status, stderr } = await p(['routes', 'dev.yaml', 'document=twins.xml'], { cwd })
    assert.equal(status, 3)
    assert.match(stderr, /twins\.xml:4: the name "x" is a duplicate of that on line 2/)
  })
})
