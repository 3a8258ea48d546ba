import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { readdirSync, readFileSync, watch } from 'node:fs'
import { request as httpRequest } from 'node:http'
import { join } from 'node:path'
import { test } from 'node:test'
import fc from 'fast-check'
import { appWith, clientFor, jsonOf, listening, page, textOf } from '../support/client-for.js'
import { project } from '../support/p.js'

const MULTIPART = { 'content-type': 'multipart/form-data; boundary=edge' }
const head = (name, filename) =>
  `--edge\r\nContent-Disposition: form-data; name="${name}"${filename === undefined ? '' : `; filename="${filename}"`}\r\n\r\n`

const spooled = folder => readdirSync(folder).filter(name => name.startsWith('pyramidion-upload-'))

/** Resolves once the folder holds this many spools. */
function holding(folder, count) {
  return new Promise(resolve => {
    const check = () => spooled(folder).length === count && resolve(watcher.close())
    const watcher = watch(folder, check)
    check()
  })
}

const describeParts = config =>
  page(config, '/', async request => {
    const parts = [...(await request.form())]
    return Promise.all(
      parts.map(async ([name, value]) =>
        typeof value === 'string' ? [name, value] : [name, await value.text(), value.name],
      ),
    )
  })
const client = await clientFor(describeParts)

test('a small file stays in memory; a large one is spooled, can be saved, and is removed afterwards', async () => {
  const folder = project()
  const large = randomBytes(3 * 2 ** 20)
  const site = await clientFor(
    config =>
      page(config, '/', async request => {
        const form = await request.form()
        const [note, photo] = [form.getFile('note'), form.get('photo')]
        await photo.saveTo(join(folder, 'kept'))
        const copies = [
          await photo.arrayBuffer(),
          await new Response(photo.stream()).arrayBuffer(),
          readFileSync(photo.path),
        ]
        return [
          note.path,
          note,
          photo instanceof File,
          photo.size,
          copies.every(copy => large.equals(Buffer.from(copy))),
          spooled(folder).length,
        ]
      }),
    { settings: { 'pyramid.upload_dir': folder } },
  )
  const form = { note: new File(['héllo'], 'née "x".txt', { type: 'text/plain' }), photo: new File([large], 'a.jpg') }
  assert.deepEqual(await jsonOf(site.post('/', { form })), [
    null,
    { name: 'née "x".txt', type: 'text/plain', size: 6 },
    true,
    large.length,
    true,
    1,
  ])
  await holding(folder, 0)
  assert.ok(large.equals(readFileSync(join(folder, 'kept'))))
})

test('a client that leaves in mid-upload leaves no file', async t => {
  const folder = project()
  const port = await listening(t, await appWith(describeParts, { settings: { 'pyramid.upload_dir': folder } }))
  const request = httpRequest({ host: '127.0.0.1', port, method: 'POST', headers: MULTIPART }).on('error', () => {})
  request.write(head('a', 'a.bin') + 'x'.repeat(2 * 2 ** 20))
  await holding(folder, 1)
  request.destroy()
  await holding(folder, 0)
  assert.deepEqual(spooled(folder), [])
})

test('a file name loses its folders, and an empty file input is an empty text', async () => {
  const body = `${head('a', '../../up.txt')}1\r\n${head('b', 'C:\\docs\\b.txt')}2\r\n${head('c', '')}\r\n--edge--\r\n`
  assert.deepEqual(await jsonOf(client.post('/', { body, headers: MULTIPART })), [
    ['a', '1', 'up.txt'],
    ['b', '2', 'b.txt'],
    ['c', ''],
  ])
})

test('a multipart body that is cut short anywhere is a 400', async () => {
  const whole = `${head('a')}1\r\n${head('f', 'f.txt')}text\r\n--edge--`
  for (let length = 1; length < whole.length; length += length > whole.length - 16 ? 1 : 7) {
    assert.match(
      await textOf(client.post('/', { body: whole.slice(0, length), headers: MULTIPART, status: 400 })),
      /malformed/,
    )
  }
  assert.match(
    await textOf(client.post('/', { body: whole, headers: { 'content-type': 'multipart/form-data' }, status: 400 })),
    /boundary/,
  )
})

test('the parts are the same however the body is cut into chunks', () => {
  const content = fc.string({
    unit: fc.constantFrom('\r', '\n', '\r\n', '-', '--', '\r\n--edg', 'é', 'x'),
    maxLength: 6,
  })
  const parts = fc.array(fc.tuple(content, fc.boolean()), { maxLength: 4 })
  return fc.assert(
    fc.asyncProperty(parts, fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }), async (sent, cuts) => {
      const expected = sent.map(([text, isFile], index) =>
        isFile ? [`p${index}`, text, 'f.txt'] : [`p${index}`, text],
      )
      const bytes = Buffer.from(
        `${expected.map(([name, text, filename]) => `${head(name, filename)}${text}\r\n`).join('')}--edge--\r\n`,
      )
      async function* chunks() {
        for (let start = 0, turn = 0; start < bytes.length; turn++) {
          yield bytes.subarray(start, (start += cuts[turn % cuts.length]))
          await new Promise(setImmediate)
        }
      }
      assert.deepEqual(await jsonOf(client.post('/', { body: chunks(), headers: MULTIPART, status: 200 })), expected)
    }),
    { seed: 7, numRuns: 80 },
  )
})
