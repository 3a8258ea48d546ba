import assert from 'node:assert/strict'
import { test } from 'node:test'
import { p, pJson, project } from '../../support/p.js'

const files = {
  'views/books.ts': `import { NewResponse, notFoundViewConfig, subscriber, viewConfig, viewDefaults } from 'pyramidion'
@viewDefaults({ renderer: 'string' })
export class Books {
  constructor(private request: any) {}
  @viewConfig({ name: 'b' })
  @viewConfig({ name: 'a' })
  list() { return 'list ' + this.request.viewName }
  @viewConfig({ name: 'c', renderer: 'json' })
  static count() { return 3 }
}
@viewConfig({ name: 'd', renderer: 'string' })
class About { call() { return 'about' } }
export const home = viewConfig({ name: 'e', renderer: 'string' }, () => 'home')
export const lost = notFoundViewConfig({ renderer: 'string' })(() => 'lost')
export const stamp = subscriber(NewResponse)(({ response }) => response.headers.set('x-seen', 'yes'))
`,
  'views/index.ts': `export * from './books.ts'`,
  'views/books.test.ts': `throw new Error('a test ran')`,
  'views/old/gone.ts': `throw new Error('an ignored file ran')`,
  'app.ts': `import { Configurator } from 'pyramidion'
export function main() {
  const config = new Configurator()
  config.scan('./views', { ignore: 'old' })
  return config.makeApp()
}`,
}

const SHELF = `import { viewConfig } from 'pyramidion'
const replaced = (_target, _context, descriptor) => (descriptor ? { value: () => 'new' } : () => 'new')
export class Shelf {
  @replaced
  @viewConfig({ name: 'method', renderer: 'string' })
  method() { return 'old' }
  @viewConfig({ name: 'field', renderer: 'string' })
  field = () => 'field'
  @viewConfig({ name: 'typed', renderer: 'string' })
  readonly typed: () => string = () => 'typed'
}`

const ASK = `export async function main(env) {
  const responses = await Promise.all(['/a', '/method', '/field'].map(path => env.app.fetch(path)))
  const texts = await Promise.all(responses.map(response => response.text()))
  console.log(JSON.stringify({ rows: await env.routes(), texts, seen: responses[0].headers.get('x-seen') }))
}`

for (const experimentalDecorators of [false, true]) {
  test(`scan finds methods, fields and replaced methods with experimentalDecorators ${experimentalDecorators}`, async () => {
    const tsconfig = { compilerOptions: { experimentalDecorators } }
    const cwd = project({ ...files, 'views/shelf.ts': SHELF, 'ask.js': ASK, 'tsconfig.json': tsconfig })
    const { status, stdout, stderr } = await p(['run', 'app.ts', 'ask.js'], { cwd })
    assert.equal(status, 0, stderr)
    const { rows, texts, seen } = JSON.parse(stdout)
    assert.deepEqual(
      rows.slice(0, 5).map(({ pattern, view, source }) => `${pattern} ${view} ${source.replace('views/books.ts', '')}`),
      ['/b Books.list :5', '/a Books.list :6', '/c Books.count :8', '/d About :11', '/e home :13'],
    )
    assert.deepEqual(
      rows.slice(5).map(({ source }) => source),
      [5, 7, 9].map(line => `views/shelf.ts:${line}`),
    )
    assert.deepEqual([texts, seen], [['list a', 'new', 'field'], 'yes'])
  })
}

test('a module can scan its own folder at its top level, and neither scripts nor built copies there run', async () => {
  const cwd = project({
    'app.js': `import { Configurator, viewConfig } from 'pyramidion'
viewConfig({ name: 'own', renderer: 'json' }, function own() {})
const config = new Configurator()
await config.scan()
export default await config.makeApp()`,
    'more.js': `import { viewConfig } from 'pyramidion'\nexport const more = viewConfig({ name: 'more' }, () => {})`,
    'migrate.js': `throw new Error('a script that mails each subscriber ran')`,
    'dist/more.js': `throw new Error('a built copy of viewConfig ran')`,
  })
  assert.deepEqual(
    (await pJson(['routes', 'app.js'], { cwd })).map(({ view }) => view),
    ['own', 'more'],
  )
})

test('specs are relative to the file that holds them, in code and in settings', async () => {
  const cwd = project({
    'dev.ini': `[app:main]
use = ./src/app.ts
pyramid.includes =
    ./src/plugin.ts
    pyramidion/current
pyramid.tweens = ./src/plugin.ts#shout excview`,
    'src/app.ts': `import { Configurator } from 'pyramidion'
export const main = settings => new Configurator({ settings, rootFactory: './plugin.ts#Shop' }).makeApp()`,
    'src/plugin.ts': `import { getCurrentRequest } from 'pyramidion/current'
export class Shop {}
export const show = (_, context) => context.constructor.name + getCurrentRequest().path
export const shout = handler => async request => new Response((await handler(request)).body.toUpperCase())
export const includeme = config => config.addView('./plugin.ts#show', { context: './plugin.ts#Shop', renderer: 'string' })`,
  })
  const { stdout, stderr } = await p(['request', 'dev.ini', '/'], { cwd })
  assert.equal(stdout, 'SHOP/', stderr)
})
