import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { test } from 'node:test'
import { p, pJson, write } from '../../support/p.js'
import { validatingProject } from './support.js'

/** A field, its schema before and after, and what is reported. */
const FIELDS = [
  ['added', undefined, 'z.string()', 'required: body added is new, and required'],
  ['addedOptional', undefined, 'z.string().optional()'],
  ['addedDefault', undefined, "z.string().default('a')"],
  ['needed', 'z.string().optional()', 'z.string()', 'required: body needed is now required'],
  ['freed', 'z.string()', 'z.string().optional()'],
  ['whole', 'z.number()', 'z.number().int()', 'narrowed: body whole is now integer (was number)'],
  ['wider', 'z.number().int().min(2)', 'z.union([z.number().gt(0), z.string()])'],
  ['sure', 'z.string().nullable()', 'z.string()', 'narrowed: body sure is now string (was string | null)'],
  ['colour', "z.enum(['a', 'b'])", "z.enum(['a', 'c'])", 'narrowed: body colour no longer takes "b"'],
  ['respelt', "z.enum(['a', 'b'])", "z.union([z.literal('b'), z.literal('a')]).describe('Which.')"],
  ['short', 'z.string().max(9)', 'z.string().max(5)', 'narrowed: body short now has maxLength 5 (was 9)'],
  ['mail', 'z.string()', 'z.email()', 'narrowed: body mail now has format email'],
  [
    'rows',
    'z.array(z.object({ a: z.string().optional() }))',
    'z.array(z.object({ a: z.string() }))',
    'required: body rows[].a is now required',
  ],
  ['tree', 'tree(z.string())', 'tree(z.string().min(1))', 'narrowed: body tree.name now has minLength 1'],
  ['gone', 'z.string()', undefined, 'removed: body gone was removed'],
]

const appAt = side => `import express from 'express'
import { z } from 'zod'
export const app = express()
const tree = name => { const node = z.object({ name, get children() { return z.array(node) } }); return node }
const validate = (schema, pick) => (req, res, next) => next(schema.safeParse(pick(req)).error)
const book = z.object({ ${FIELDS.flatMap(([name, ...sides]) => (sides[side] ? `${name}: ${sides[side]}` : [])).join(', ')} })
const paging = z.object({ page: z.string()${side ? '' : '.optional()'} })
app.post('/books', validate(book, req => req.body), (req, res) => res.end())
app.get('/books', validate(paging, req => req.query), (req, res) => res.end())`

test('p routes --diff names what breaks callers, and nothing that does not', async () => {
  const cwd = validatingProject({ 'app.js': appAt(0) })
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], { cwd })
  git('init', '-q')
  git('add', '.')
  git('commit', '-qm', 'First')
  write(cwd, { 'app.js': appAt(1) })
  const { breaking } = await pJson(['routes', 'app.js', '--diff', 'HEAD'], { cwd, status: 1 })
  assert.deepEqual(
    breaking.map(({ kind, message }) => `${kind}: ${message}`),
    [...FIELDS.flatMap(([, , , reported]) => reported ?? []), 'required: query page is now required'],
  )
  const { stdout } = await p(['routes', 'app.js', '--diff', 'HEAD', '-g', '/books'], { cwd })
  assert.match(stdout, /^! GET \/books +app\.js:9\n +breaks callers: query page is now required$/m)
})
