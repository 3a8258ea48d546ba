// Programs depend on all of this, so a change to it has to be meant.
import assert from 'node:assert/strict'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { fixture, node, p, project, repo } from '../support/p.js'
import { expressApp } from '../support/apps.js'

const PINNED = new URL('surface.json', import.meta.url)
const manifest = JSON.parse(readFileSync(join(repo, 'package.json')))
const sorted = names => [...new Set(names)].toSorted().join(' ')
const entries = async pairs => Object.fromEntries(await Promise.all(pairs))

function fieldsOf(value, path = '') {
  if (Array.isArray(value)) return value.flatMap(item => fieldsOf(item, path))
  if (typeof value !== 'object' || value === null || /(params|headers)\.$/.test(path)) return []
  return Object.entries(value).flatMap(([key, inner]) => [path + key, ...fieldsOf(inner, `${path}${key}.`)])
}

function membersOf(Class) {
  return Class === Object || !Class.prototype
    ? []
    : [...Object.getOwnPropertyNames(Class.prototype), ...membersOf(Object.getPrototypeOf(Class))]
}

async function commandFlags() {
  const { stdout } = await p(['completion', 'bash'])
  return Object.fromEntries(
    [...stdout.matchAll(/^ +(\w+)\) choices='(.*)'/gm)].map(([, name, flags]) => [name, sorted(flags.split(' '))]),
  )
}

function jsonFields() {
  const faulty = project({
    'app.js': expressApp("app.get('/:a', () => {})\napp.get('/b', () => {})"),
    'saved.json': [{ pattern: '/b', methods: ['GET'], permission: 'edit' }],
    'node_modules/a/package.json': { name: 'a' },
  })
  const calls = [
    ...['routes', 'tweens', 'views /books/1', 'views /Books'].map(call => [call, fixture('bookshop')]),
    ...['check', 'routes --diff saved.json', 'distreport'].map(call => [call, faulty]),
  ]
  return entries(
    calls.map(async ([call, cwd]) => [
      call,
      sorted(fieldsOf(JSON.parse((await p([...call.split(' '), '--json'], { cwd })).stdout))),
    ]),
  )
}

test('the exports, flags, settings and JSON fields are those that are pinned', async () => {
  const modules = Object.keys(manifest.exports)
    .filter(path => !path.endsWith('.json'))
    .map(path => `pyramidion${path.slice(1)}`)
  const { Configurator } = await import('pyramidion')
  const surface = {
    bins: sorted(Object.keys(manifest.bin)),
    exports: await entries(modules.map(async name => [name, sorted(Object.keys(await import(name)))])),
    configurator: sorted(membersOf(Configurator)),
    settings: sorted(Object.keys(new Configurator().registry.settings)),
    flags: await commandFlags(),
    json: await jsonFields(),
  }
  if (process.env.UPDATE_SURFACE) writeFileSync(PINNED, `${JSON.stringify(surface, null, 2)}\n`)
  assert.deepEqual(surface, JSON.parse(readFileSync(PINNED)))
})

test('every command has help with an example', async () => {
  for (const name of Object.keys(await commandFlags())) {
    assert.match((await p([name, '--help'])).stdout, new RegExp(`^p ${name}\\b[^]*\\nExamples:\\n +p ${name}`))
  }
})

test('importing pyramidion loads no other package, and little of its own', async () => {
  const cwd = project({
    'count.js': `import { Session } from 'node:inspector'
await import('pyramidion')
const session = new Session(), scripts = []
session.connect()
session.on('Debugger.scriptParsed', ({ params }) => params.url.startsWith('file:') && scripts.push(params))
session.post('Debugger.enable')
console.log(JSON.stringify(scripts))`,
  })
  const scripts = JSON.parse((await node(['count.js'], { cwd })).stdout)
  assert.ok(scripts.some(({ url }) => url.endsWith('/dist/index.js')))
  assert.deepEqual(
    scripts.map(({ url }) => url).filter(url => !/\/(dist\/[^/]+|count\.js)$/.test(url)),
    [],
  )
  // The bundler names each module that it puts into a chunk. The loader needs resolve.exports, which is 1 kB.
  const modules = scripts.flatMap(({ url }) => readFileSync(new URL(url), 'utf8').match(/(?<=^\/\/ )\S+$/gm) ?? [])
  assert.ok(modules.includes('src/http/request.ts'))
  assert.deepEqual(
    modules.filter(name =>
      /^(node_modules(?!\/resolve\.exports)|src\/(cli|adapters|analysis|serve|addons))\//.test(name),
    ),
    [],
  )
})
