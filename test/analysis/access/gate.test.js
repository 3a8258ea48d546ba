import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { expressApp } from '../../support/apps.js'
import { p, pJson, project, repo, write } from '../../support/p.js'

const notes = ({ post = 'requireLogin, ', role = 'admin' } = {}) =>
  expressApp(`import { requireLogin } from 'guards'
const requireRole = role => (req, res, next) => (req.user?.role === role ? next() : res.sendStatus(403))
const handler = (req, res) => res.send('ok')
app.get('/notes', handler)
app.post('/notes', ${post}handler)
app.get('/admin', requireRole('${role}'), handler)
app.use('/uploads', express.static('.'))`)

const GUARDS = {
  'packages/guards/package.json': { name: 'guards', type: 'module', main: 'index.js' },
  'packages/guards/index.js':
    'export const requireLogin = (req, res, next) => (req.user ? next() : res.sendStatus(401))\n',
}

const git = (cwd, ...args) =>
  execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], {
    cwd,
    encoding: 'utf8',
    stdio: 'pipe',
  })

/** A repository whose app takes its guard from a workspace, with that committed on `main`. */
function repository(files = {}) {
  const cwd = project({ 'app.js': notes(), '.gitignore': 'node_modules\n.env\n', ...GUARDS, ...files })
  mkdirSync(join(cwd, 'node_modules'))
  symlinkSync('../packages/guards', join(cwd, 'node_modules/guards'))
  for (const args of [
    ['init', '-b', 'main'],
    ['add', '.'],
    ['commit', '-m', 'first'],
  ])
    git(cwd, ...args)
  return cwd
}

const briefly = findings =>
  findings.map(({ rule, severity, pattern, method }) => [rule, severity, method, pattern].filter(Boolean).join(' '))

describe('the gate', { concurrency: 2 }, () => {
  const opened = () => repository({ 'app.js': notes({ post: '' }) })

  test('--require-auth fails on what is open, and --except goes by method', async () => {
    const flags = ['--except', 'GET /notes', '--except', 'GET /uploads/*', '--except', '/gone']
    const findings = await pJson(['check', '--require-auth', ...flags], { cwd: opened(), status: 1 })
    assert.deepEqual(briefly(findings), ['open-route error POST /notes', 'unused-exception warning'])
  })

  test('the pcheck section says the same', async () => {
    const cwd = repository({
      'dev.ini': '[app:main]\nuse = ./app.js\n[pcheck]\nrequire_auth = true\nexcept = GET /notes /uploads/*\n',
    })
    assert.deepEqual(await pJson(['check'], { cwd }), [])
  })

  test('--require takes a call with its arguments, and warns of a mount', async () => {
    const cwd = repository()
    const check = (name, status) => pJson(['check', '--require', name, '--except', '/notes'], { cwd, status })
    assert.deepEqual(briefly(await check('requireRole("admin")', 0)), ['require warning /uploads/*'])
    assert.equal(briefly(await check("requireRole('editor')", 1))[0], 'require error /admin')
  })

  test('a wrapper that can skip the guard is an error, and one that always calls it is the guard', async () => {
    const cwd = project({
      'app.js': expressApp(`const requireLogin = (req, res, next) => (req.user ? next() : res.sendStatus(401))
const optional = guard => (req, res, next) => (req.get('authorization') ? guard(req, res, next) : next())
const asyncHandler = fn => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next)
app.get('/a', optional(requireLogin), (req, res) => res.end())
app.get('/b', asyncHandler(requireLogin), (req, res) => res.end())`),
    })
    const findings = await pJson(['check', '--require', 'requireLogin'], { cwd, status: 1 })
    assert.deepEqual(briefly(findings), ['require error /a'])
    assert.match(findings[0].message, /only inside optional, which can skip it/)
  })

  test('markdown keeps text as text, and sarif has a place for each result', async () => {
    const cwd = project({ 'app.js': expressApp("app.get('/a|<b>@team', (req, res) => res.end())") })
    const report = async reporter => (await p(['check', '--require-auth', '--reporter', reporter], { cwd })).stdout
    assert.match(
      await report('markdown'),
      /^\| error \| .* GET \/a\\\|\\<b\\>@&#8203;team.* \| app\.js:3 \| open-route \|$/m,
    )
    const [{ ruleId, level, locations }] = JSON.parse(await report('sarif')).runs[0].results
    assert.deepEqual(
      [ruleId, level, locations],
      [
        'open-route',
        'error',
        [{ physicalLocation: { artifactLocation: { uri: 'app.js' }, region: { startLine: 3 } } }],
      ],
    )
  })
})

describe('--diff with a revision', { concurrency: 2 }, () => {
  test('shows a lost guard first, and a changed argument, and touches nothing', async () => {
    const cwd = repository()
    assert.equal((await p(['access', '--diff', 'main'], { cwd })).status, 0)
    write(cwd, { 'app.js': notes({ post: '', role: 'editor' }) })
    const state = () => [
      git(cwd, '--no-optional-locks', 'status', '--porcelain', '--ignored'),
      readFileSync(join(cwd, '.git/index')),
    ]
    const before = state()
    const access = await p(['access', '--diff', 'main'], { cwd })
    assert.equal(access.status, 1)
    assert.match(
      access.stdout,
      /^~ POST \/notes .*\n +refused by requireLogin -> open\n~ GET \/admin .*\n.*'admin'\) -> requireRole\('editor'\)\n$/,
    )
    const routes = await p(['routes', '--diff', 'main', '--reporter', 'markdown'], { cwd })
    assert.match(
      routes.stdout,
      /POST \/notes \| middleware: lost requireLogin[^]*lost requireRole\('admin'\); gained requireRole\('editor'\)/,
    )
    assert.deepEqual(state(), before)
  })

  test("gives the revision its own workspace packages, and the work tree's .env", async () => {
    const cwd = repository({
      '.env': 'SECRET=x\n',
      'app.js': `if (!process.env.SECRET) throw new Error('no')\n${notes()}`,
    })
    write(cwd, { 'packages/guards/index.js': 'export const requireLogin = (req, res, next) => next()\n' })
    const { changed } = await pJson(['access', '--diff', 'main', '--online'], { cwd, status: 1 })
    assert.deepEqual(
      changed.map(({ before, after }) => [before.verdict, after.verdict]),
      [['refused', 'open']],
    )
  })

  test('says when it cannot: a shallow clone, other dependencies', async () => {
    const cwd = repository({
      'package.json': { type: 'module', dependencies: { gone: '^1.0.0' } },
      'app.js': `import 'gone'\n${notes()}`,
    })
    write(cwd, { 'package.json': { type: 'module' }, 'app.js': notes() })
    const other = await p(['routes', '--diff', 'main'], { cwd })
    assert.equal(other.status, 2)
    assert.match(other.stderr, /The app of main cannot be loaded[^]*wants others: gone \^1\.0\.0/)
    git(cwd, 'commit', '-am', 'second')
    git(cwd, 'clone', '--depth', '1', `file://${cwd}`, 'shallow')
    const shallow = await p(['routes', '--diff', 'HEAD~1'], { cwd: join(cwd, 'shallow') })
    assert.deepEqual([shallow.status, /shallow clone[^]*fetch-depth: 0/.test(shallow.stderr)], [2, true])
  })
})

describe('a snapshot of the first format shows no difference for an unchanged app', { concurrency: 2 }, () => {
  for (const name of ['express', 'fastify', 'hono', 'koa', 'nest', 'bookshop']) {
    test(name, async () => {
      const snapshot = join(repo, 'test/analysis/snapshots-v1', `${name}.json`)
      for (const command of name === 'express' ? ['routes', 'access'] : ['routes']) {
        const { status, stdout, stderr } = await p([command, '--diff', snapshot], { cwd: join(repo, 'fixtures', name) })
        assert.deepEqual([status, stdout], [0, ''])
        assert.match(stderr, /annotations, mounts and routes beneath its opaque rows were not compared/)
      }
    })
  }
})
