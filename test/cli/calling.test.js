import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { fixture, p, pJson, project, repo, start } from '../support/p.js'

const manifest = JSON.parse(readFileSync(join(repo, 'package.json')))

test('the main commands work on the example app', async () => {
  const run = async (...args) =>
    (await p(args, { cwd: fixture('bookshop'), input: args[0] === 'shell' ? 'request.routeUrl("books")' : '' })).stdout
  assert.match(await run('routes', 'dev.yaml'), /^books +\/books +addBook +POST$/m)
  assert.match(await run('tweens', 'dev.yaml'), /0 +timing/)
  assert.match(await run('views', 'dev.yaml', '/books/1'), /answers +showBook/)
  assert.equal(JSON.parse(await run('request', '-m', 'POST', 'dev.yaml', '/')).shop, 'The Corner Bookshop')
  assert.equal(await run('shell', 'dev.yaml'), "'http://localhost/books'\n")
  const server = start(['serve', 'dev.yaml', 'port=0'], { cwd: fixture('bookshop') })
  const [url] = await server.waitFor(/http:\/\/127\.0\.0\.1:\d+/)
  assert.equal((await (await fetch(`${url}/books/1`)).json()).title, 'Emma')
  server.child.kill()
  assert.equal((await server.done).status, 0)
})

test('a wrong call gets one message and exit 2', async () => {
  const calls = [
    [['rotues'], /no command "rotues"\.\nDid you mean "routes"/],
    [['routes', '--jsno'], /no flag --jsno\.\nDid you mean --json/],
    [['routes', '--timeout', 'soon'], /--timeout takes a number/],
    [['routes', '--kind', 'plugn'], /Did you mean "plugin"/],
    [['routes', '-f'], /-f needs a value/],
    [['routes', 'a.yaml', 'b.yaml'], /takes one config URI/],
    [['views', 'dev.yaml'], /needs a URL\.\n.*p views dev\.yaml \/$/m],
    [['request', '-H', 'A:b\nc', '/'], /is not a header/],
  ]
  for (const [args, message] of calls) {
    const { status, stdout, stderr } = await p(args, { cwd: fixture('bookshop') })
    assert.match(stderr, message)
    assert.deepEqual([status, stdout], [2, ''])
  }
})

test('completion offers the commands and their flags in a real bash', async () => {
  const { stdout: script } = await p(['completion', 'bash'])
  const complete = (...words) => {
    const ask = `COMP_WORDS=(p ${words.join(' ')}); COMP_CWORD=${words.length}; _pyramidion; echo "\${COMPREPLY[*]}"`
    return execFileSync('bash', ['-c', script + ask], { encoding: 'utf8' }).trim()
  }
  assert.deepEqual([complete('r'), complete('routes', '--wi')], ['routes request run', '--with --without'])
})

test('distreport names the versions, and the packages with their paths', async () => {
  const cwd = project({
    'node_modules/@shop/db/package.json': { name: '@shop/db', version: '1.2.3', dependencies: { inner: '*' } },
    'node_modules/@shop/db/node_modules/inner/package.json': { name: 'inner', version: '2.0.0' },
  })
  const report = await pJson(['distreport'], { cwd })
  assert.deepEqual([report.pyramidion, report.node], [manifest.version, process.versions.node])
  assert.deepEqual(report.packages, [
    { name: '@shop/db', version: '1.2.3', path: join(cwd, 'node_modules/@shop/db') },
    { name: 'inner', version: '2.0.0', path: join(cwd, 'node_modules/@shop/db/node_modules/inner') },
  ])
})

test('new writes a project under its own name, and never overwrites a file', async () => {
  const cwd = project({ 'taken/dev.yaml': 'mine' })
  assert.deepEqual((await p(['new', '--list'])).stdout.match(/^\S+/gm), ['bookshop', 'wiki', 'xml-site'])
  assert.match((await p(['new', 'Mon Café'], { cwd })).stdout, /cd 'Mon Café'/)
  const { name, dependencies } = JSON.parse(readFileSync(join(cwd, 'Mon Café/package.json')))
  assert.deepEqual(
    [name, dependencies.pyramidion, existsSync(join(cwd, 'Mon Café/production.yaml'))],
    ['mon-cafe', `^${manifest.version}`, true],
  )
  assert.match(readFileSync(join(cwd, 'Mon Café/.gitignore'), 'utf8'), /^node_modules$/m)
  const { status, stderr } = await p(['new', 'taken'], { cwd })
  assert.deepEqual(
    [status, /there already: dev\.yaml/.test(stderr), readdirSync(join(cwd, 'taken'))],
    [2, true, ['dev.yaml']],
  )
})
