import assert from 'node:assert/strict'
import { mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { pJson, project } from '../support/p.js'
import { answerOf, answering } from './support.js'

for (const type of ['module', 'commonjs']) {
  test(`aliases, missing extensions, .js for .ts, folders and JSON resolve in a ${type} package`, async () => {
    const cwd = project({
      'package.json': { type, imports: { '#lib/*': './src/lib/*.js' } },
      'tsconfig.json': '{ // a comment\n "extends": "./base.json", "compilerOptions": { "strict": true, }, }',
      'base.json': { compilerOptions: { baseUrl: '.', paths: { '@/*': ['src/*'] } } },
      'src/lib/a.ts': 'export const a: string = "a"',
      'src/lib/b.ts': 'export enum B { Name = "b" }',
      'src/lib/c/index.ts': 'export * from "./inner"',
      'src/lib/c/inner.ts': 'export const c = "c"',
      'src/lib/d.ts': 'export default "d"',
      'src/lib/d.js': 'throw new Error("a stale build")',
      'src/lib/e.cts': 'exports.e = "e" as string',
      'src/lib/f.mjs': 'export const f = "f"',
      'src/lib/g.ts': 'export const g = "g"',
      'src/data.json': { h: 'h' },
      'src/app.ts': `import { a } from '@/lib/a'
import { B } from 'src/lib/b'
import { c } from './lib/c'
import d from './lib/d.js'
import { e } from './lib/e.cjs'
import { f } from './lib/f.mjs'
import { g } from '#lib/g'
import data from './data.json'
${answering('[a, B.Name, c, d, e, f, g, data.h, (await import("./lib/a.js")).a, import.meta.url.split("/").pop()]')}`,
    })
    assert.deepEqual(await answerOf(cwd, 'src/app.ts'), [...'abcdefgha', 'app.ts'])
  })

  test(`a stack trace points at the user's own line in a ${type} package`, async () => {
    const cwd = project({
      'package.json': { type },
      'fail.ts':
        'interface Unused {\n  a: number\n}\nenum Long { A, B, C }\n\nexport function fail(): string {\n  return new Error("here").stack!\n}',
      'app.ts': `import { fail } from './fail'\ntype T = {\n  a: 1\n}\n${answering('fail()')}`,
    })
    assert.match(await answerOf(cwd, 'app.ts'), /fail\.ts:7:10\)\n.*app\.ts:5:\d+/)
  })
}

const ORDER = {
  'log.js':
    'globalThis.order ??= []; globalThis.order.push("log"); queueMicrotask(() => globalThis.order.push("later"))',
  'first.ts': 'globalThis.order.push("first" as string)',
  'second.js': 'globalThis.order.push("second")',
  'third.ts': 'import "./first.ts"; globalThis.order.push("third")',
}

test('ES modules run in the order of their imports, with nothing between them', async () => {
  const imports = Object.keys(ORDER)
    .map(file => `import './${file}'\n`)
    .join('')
  const cwd = project({
    ...ORDER,
    'app.ts': `${imports}globalThis.order.push('app')\n${answering('globalThis.order')}`,
  })
  assert.deepEqual(await answerOf(cwd, 'app.ts'), ['log', 'first', 'second', 'third', 'app', 'later'])
})

test('top-level await and circular imports work, and each module runs once', async () => {
  const cwd = project({
    'count.ts':
      'export const runs: number = (globalThis.runs = (globalThis.runs ?? 0) + 1); await new Promise(setImmediate)',
    'awaits.ts': `import { runs } from './count.ts'\nawait 0\n${answering('runs')}`,
    'even.ts': 'import { odd } from "./odd.ts"; export const even = (n: number): boolean => n === 0 || odd(n - 1)',
    'odd.ts': 'import { even } from "./even.ts"; export const odd = (n: number): boolean => n > 0 && even(n - 1)',
    'cycle.ts': `import './count.ts'\nimport { even } from './even.ts'\n${answering('[even(4), globalThis.runs]')}`,
  })
  assert.deepEqual(await Promise.all([answerOf(cwd, 'awaits.ts'), answerOf(cwd, 'cycle.ts')]), [1, [true, 1]])
})

test("CommonJS comes out as the TypeScript compiler's does", async () => {
  const cwd = project({
    'package.json': {},
    'tsconfig.json': {
      compilerOptions: {
        module: 'commonjs',
        target: 'es2021',
        experimentalDecorators: true,
        emitDecoratorMetadata: true,
      },
    },
    'reads-env.ts': 'export const seen = process.env.SET_BETWEEN',
    'callable.js': 'module.exports = () => "called"',
    'assigned.ts': 'import path = require("node:path"); export = path.sep.length',
    'role.ts': 'export enum Role { Admin = "admin" }',
    'author.ts':
      'import { Book } from "./book"; const column = (..._: any[]) => {}; export class Author { @column book: Book }',
    'book.ts': `import { Author } from './author'; import { Role } from './role'; const column = (..._: any[]) => {}
export class Book { @column author: Author; @column role: Role; unset: string }`,
    'app.ts': `import 'reflect-metadata'
process.env.SET_BETWEEN = 'yes'
import { seen } from './reads-env'
import * as callable from './callable'
import assigned = require('./assigned')
import { Book } from './book'
const type = (key: string) => Reflect.getMetadata('design:type', Book.prototype, key).name
${answering("[seen, callable(), assigned, type('author'), type('role'), Object.keys(new Book())]")}`,
  })
  assert.deepEqual(await answerOf(cwd, 'app.ts'), ['yes', 'called', 1, 'Author', 'String', []])
})

test('standard decorators, `using`, JSX, and top-level await in a package without a type', async () => {
  const cwd = project({
    'package.json': {},
    'tsconfig.json': { compilerOptions: { jsx: 'react-jsx', jsxImportSource: 'hono/jsx' } },
    'page.tsx': 'export const page = String(<b>{"<"}</b>)',
    'app.ts': `import { page } from './page'
const seen: string[] = [await Promise.resolve(page)]
const note = (_: unknown, context: { name: string }) => void seen.push(context.name)
class A { @note method() {} }
{ using _ = { [Symbol.dispose]: () => seen.push('disposed') } }
${answering('seen')}`,
  })
  assert.deepEqual(await answerOf(cwd, 'app.ts'), ['<b>&lt;</b>', 'method', 'disposed'])
})

test("a workspace's linked package is compiled, and a package can import the app's TypeScript", async () => {
  const cwd = project({
    'packages/db/package.json': { name: '@shop/db', type: 'module', exports: './src/index.ts' },
    'packages/db/src/index.ts': 'export const db: string[] = []',
    'node_modules/autoload/package.json': { name: 'autoload', type: 'module', exports: './index.js' },
    'node_modules/autoload/index.js': 'export const load = url => import(url)',
    'route.ts': 'import { db } from "@shop/db"; db.push("route" as string)',
    'app.ts': `import { db } from '@shop/db'\nimport { load } from 'autoload'\nawait load(new URL('./route.ts', import.meta.url).href)\n${answering('db')}`,
  })
  mkdirSync(join(cwd, 'node_modules/@shop'))
  symlinkSync(join(cwd, 'packages/db'), join(cwd, 'node_modules/@shop/db'), 'junction')
  assert.deepEqual(await answerOf(cwd, 'app.ts'), ['route'])
})

test('an app in a folder with spaces and accents imports pyramidion without having installed it', async () => {
  const source =
    "import { Configurator } from 'pyramidion'\nimport { name } from './l’été #1.ts'\nconst config = new Configurator()\nconfig.addRoute(name, '/')\nexport default config.makeApp()"
  const cwd = project(
    {
      'mon café/app.ts': `\ufeff${source.replaceAll('\n', '\r\n')}`,
      'mon café/l’été #1.ts': 'export const name = "home"',
    },
    { packages: 'none' },
  )
  const [route] = await pJson(['routes', 'mon café/app.ts'], { cwd })
  assert.deepEqual([route.name, route.source], ['home', 'mon café/app.ts:4'])
})

test('a tsconfig.json that only holds references leaves a file to the one that includes it', async () => {
  const cwd = project({
    'tsconfig.json': { files: [], references: [{ path: './gone' }, { path: './spec.json' }, { path: './app.json' }] },
    'spec.json': { include: ['test'] },
    'app.json': { include: ['src'], compilerOptions: { experimentalDecorators: true, paths: { '@/*': ['./src/*'] } } },
    'src/count.ts':
      'export const counts: number[] = []\nexport const count = (...all: unknown[]) => void counts.push(all.length)',
    'src/app.ts': `import { count, counts } from '@/count'\n@count class Service {}\n${answering('counts')}`,
  })
  assert.deepEqual(await answerOf(cwd, 'src/app.ts'), [1])
})

test('import.meta.main is true in the entry alone, and the same words in a string are left as they are', async () => {
  const cwd = project({
    'other.js': '#!/usr/bin/env node\nexport const other = import.meta.main',
    'app.ts': `import { other } from './other.js'\n${answering('[import.meta.main, other, "import.meta.main"]')}`,
  })
  assert.deepEqual(await answerOf(cwd, 'app.ts'), [true, false, 'import.meta.main'])
})

test('JavaScript that is written for Babel mixes imports with CommonJS', async () => {
  const cwd = project({
    'package.json': { devDependencies: { '@babel/node': '7' } },
    'jsconfig.json': { compilerOptions: { paths: { '~/*': ['./lib/*'] } } },
    'lib/index.js': "import word from './word'\nexport { word }",
    'lib/word.js': "import { basename } from 'path'\nmodule.exports = basename(__dirname)",
    'app.js': `import { word } from '~/index'\n${answering('[word, typeof require]')}`,
  })
  assert.deepEqual(await answerOf(cwd, 'app.js'), ['lib', 'function'])
})

test("Babel's add-module-exports makes a lone default export what require gives", async () => {
  const cwd = project({
    'package.json': { devDependencies: { 'babel-cli': '6' } },
    '.babelrc': '{\n// as in Babel 5\n"plugins": ["add-module-exports"] }',
    'lone.js': "export default 'lone'",
    'mixed.js': 'export default 1\nexport const two = 2',
    'app.js': `import lone from './lone'\n${answering("[lone, require('./lone'), require('./mixed')]")}`,
  })
  assert.deepEqual(await answerOf(cwd, 'app.js'), ['lone', 'lone', { default: 1, two: 2 }])
})

test('an entry that registers a compiler of its own still gets ours', async () => {
  const cwd = project({
    'package.json': {},
    'index.js':
      "require.extensions['.ts'] = () => { throw new Error('compiled twice') }\nmodule.exports = require('./app')",
    'app.ts': answering('1 as number'),
  })
  assert.equal(await answerOf(cwd, 'index.js'), 1)
})

test('an import that is named async leaves the keyword alone', async () => {
  const cwd = project({
    'package.json': {},
    'flow.js': "exports.each = 'each'",
    'app.ts': `import async from './flow'\n${answering('async.each')}`,
  })
  assert.equal(await answerOf(cwd, 'app.ts'), 'each')
})

test('a command ends after an app has replaced the global Promise', async () => {
  const cwd = project({
    'app.js': `setInterval(() => {}, 1000)
    globalThis.Promise = class extends Promise { static allSettled = undefined }
    ${answering('1')}`,
  })
  assert.equal(await answerOf(cwd, 'app.js'), 1)
})
