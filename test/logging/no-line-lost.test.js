import assert from 'node:assert/strict'
import { existsSync, mkdirSync, readFileSync, readdirSync, renameSync, utimesSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { getLogger } from 'pyramidion'
import { node, project, startNode } from '../support/p.js'
import { configure, loggingFile } from './support.js'

const log = getLogger('shop')
const logsIn = folder =>
  readdirSync(folder)
    .filter(name => name.includes('app.log'))
    .sort()
const contents = folder =>
  Object.fromEntries(logsIn(folder).map(name => [name, readFileSync(join(folder, name), 'utf8')]))
const script = body => `import { getLogger, setupLogging } from 'pyramidion'
await setupLogging('a.json')
const log = getLogger('shop')
${body}`
const bySize = (maxBytes, backupCount) =>
  loggingFile({ class: 'logging.handlers.RotatingFileHandler', filename: 'app.log', maxBytes, backupCount })
const byTime = options => loggingFile({ class: 'TimedRotatingFileHandler', filename: 'app.log', ...options })

test('rotation by size keeps whole lines and backupCount files', async () => {
  const { folder } = await configure({ 'a.json': bySize(10, 2) })
  for (const line of ['aaaa', 'bbbb', 'cccc', 'dddd', 'longer than the limit', 'eeee']) log.info(line)
  assert.deepEqual(contents(folder), {
    'app.log': 'eeee\n',
    'app.log.1': 'longer than the limit\n',
    'app.log.2': 'cccc\ndddd\n',
  })
})

test('rotation by time names each backup after its period, and keeps the newest', async t => {
  const now = Math.ceil(Date.now() / 86_400_000) * 86_400_000
  const day = offset => `app.log.${new Date(now + offset * 86_400_000).toISOString().slice(0, 10)}`
  t.mock.timers.enable({ apis: ['Date'], now })
  const { folder } = await configure({
    'a.json': byTime({ when: 'midnight', utc: true, backupCount: 2 }),
    'app.log': 'yesterday\n',
    'app.log.txt': '',
  })
  log.info('first')
  assert.equal(contents(folder)[day(-1)], 'yesterday\n')
  for (const line of ['second', 'third']) {
    t.mock.timers.tick(86_400_000)
    log.info(line)
    log.info(line)
  }
  assert.deepEqual(contents(folder), {
    'app.log': 'third\nthird\n',
    [day(0)]: 'first\n',
    [day(1)]: 'second\nsecond\n',
    'app.log.txt': '',
  })
})

for (const [name, file, until] of [
  ['size', bySize(8000, 1000), 'n < 1000'],
  ['time', byTime({ when: 'S' }), 'Math.floor(Date.now() / 1000) === second || n % 50'],
]) {
  test(`processes that share a file rotated by ${name} lose no line`, async () => {
    const body = `
      console.log('ready')
      await new Promise(resolve => process.stdin.on('end', resolve).resume())
      const second = Math.floor(Date.now() / 1000)
      let n = 0
      do {
        log.info('%d %d %s', process.pid, n++, 'x'.repeat(40))
        if (n % 20 === 0) await new Promise(resolve => setTimeout(resolve))
      } while (${until} || n < 100)
      log.info('%d %d %s', process.pid, n++, 'x'.repeat(40))
      console.error(n)`
    const cwd = project({ 'a.json': file, 'run.js': script(body) })
    const writers = Array.from({ length: 3 }, () => startNode(['run.js'], { cwd }))
    await Promise.all(writers.map(({ waitFor }) => waitFor(/ready/)))
    for (const { child } of writers) child.stdin.end()
    const counts = (await Promise.all(writers.map(({ done }) => done))).map(({ stderr }) => Number(stderr))
    const expected = writers.flatMap(({ child }, index) =>
      Array.from({ length: counts[index] }, (_, n) => `${child.pid} ${n} ${'x'.repeat(40)}`),
    )
    assert.deepEqual(Object.values(contents(cwd)).join('').trimEnd().split('\n').sort(), expected.sort())
    assert.ok(logsIn(cwd).length > 1)
  })
}

test('a lock left by a killed process does not stop rotation', async () => {
  const { folder } = await configure({ 'a.json': bySize(5, 1) })
  mkdirSync(join(folder, '.app.log.lock'))
  utimesSync(join(folder, '.app.log.lock'), 0, 0)
  for (const line of ['aaaa', 'bbbb']) log.info(line)
  assert.deepEqual(contents(folder), { 'app.log': 'bbbb\n', 'app.log.1': 'aaaa\n' })
})

test('a watched file is opened again when it has been moved away', async () => {
  const { folder } = await configure({
    'a.json': loggingFile({ class: 'WatchedFileHandler', filename: 'app.log', mode: 'w' }),
    'app.log': 'old\n',
  })
  log.info('one')
  renameSync(join(folder, 'app.log'), join(folder, 'app.log.old'))
  log.info('two')
  assert.deepEqual(contents(folder), { 'app.log': 'two\n', 'app.log.old': 'one\n' })
})

for (const ending of ['process.exit(1)', 'throw new Error("crash")', 'process.kill(process.pid, "SIGKILL")']) {
  test(`a file and a pipe get every line before ${ending}`, async () => {
    const handlers = {
      file: { class: 'FileHandler', filename: 'app.log' },
      pipe: { class: 'StreamHandler', stream: 'ext://sys.stdout' },
    }
    const cwd = project({
      'a.json': { logging: { handlers, root: { handlers: ['file', 'pipe'] } } },
      'run.js': script(`for (let n = 0; n < 200; n++) log.error('x'.repeat(9999))\n${ending}`),
    })
    const { stdout } = await node(['run.js'], { cwd })
    assert.deepEqual([stdout.length, contents(cwd)['app.log'].length], [2_000_000, 2_000_000])
  })
}

test('a full disk is reported once, and the process lives', { skip: !existsSync('/dev/full') }, async () => {
  const cwd = project({
    'a.json': loggingFile({ class: 'FileHandler', filename: '/dev/full' }),
    'run.js': script(`log.info('one')\nlog.info('two')\nconsole.log('alive')`),
  })
  const { status, stdout, stderr } = await node(['run.js'], { cwd })
  assert.deepEqual([status, stdout], [0, 'alive\n'])
  assert.match(stderr, /^The log handler "main" failed: ENOSPC.*\n$/)
})
