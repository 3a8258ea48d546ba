import assert from 'node:assert/strict'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { QUICKLY, emptyProject, pack, run } from '../support/installing.js'
import { bin, repo, startNode } from '../support/p.js'

const { tarball, files } = await pack()

test('the package holds only what users need', () => {
  assert.deepEqual([...new Set(files.map(file => file.split('/')[0]))].toSorted(), [
    'LICENSE',
    'README.md',
    'bin',
    'dist',
    'docs',
    'package.json',
  ])
})

test('a starter installs from the tarball, type-checks, passes its own test and serves', async () => {
  const parent = emptyProject()
  await run(parent, process.execPath, bin, 'new', 'shop')
  const cwd = join(parent, 'shop')
  await run(cwd, 'npm', 'install', tarball, ...QUICKLY)
  await run(cwd, 'npm', 'run', 'typecheck')
  assert.match(await run(cwd, 'npm', 'test'), /pass 2\n/)
  assert.match(await run(cwd, 'npm', 'exec', '--no', '--', 'p', 'routes'), /listBooks/)

  const server = startNode(['node_modules/.bin/pyramidion', 'serve', 'production.yaml', 'port=0'], { cwd })
  const [url] = await server.waitFor(/http:\/\/127\.0\.0\.1:\d+/)
  assert.equal((await (await fetch(`${url}/books`)).json()).length, 3)
  server.child.kill()
  await server.done
  const steps = await run(cwd, 'npm', 'exec', '--no', '--', 'p', 'new', '../another')
  assert.equal(/npm install '?(.*?)'?\n/.exec(steps)[1], tarball)
  // The app's copy is not the one that this `p` runs from.
  assert.match(await run(cwd, process.execPath, bin, 'views', '/books'), /answers +listBooks +src\/app\.ts:\d+/)
})

test('it installs from git, building itself', async () => {
  const source = emptyProject()
  const git = (...args) => run(repo, 'git', `--git-dir=${join(source, '.git')}`, `--work-tree=${repo}`, ...args)
  await run(source, 'git', 'init', '--quiet')
  await git('add', '--all')
  await git(
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.com',
    '-c',
    'commit.gpgsign=false',
    'commit',
    '--quiet',
    '--message=The working tree',
  )

  const cwd = emptyProject({
    'app.ts':
      "import { Configurator } from 'pyramidion'\nconst config: Configurator = new Configurator()\nconfig.addRoute('home', '/')\nexport default config.makeApp()",
  })
  await run(cwd, 'npm', 'install', `git+file://${source}`, ...QUICKLY)
  assert.match(await run(cwd, 'npm', 'exec', '--no', '--', 'p', 'routes'), /^home +\//m)
  assert.ok(existsSync(join(cwd, 'node_modules/pyramidion/dist/types/src/index.d.ts')))
})
