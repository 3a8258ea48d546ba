import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import fc from 'fast-check'
import { getLogger, setupLogging } from 'pyramidion'
import { ourApp } from '../support/apps.js'
import { p, project } from '../support/p.js'
import { configure, loggingFile, toFile } from './support.js'

process.env.TZ = 'Asia/Kolkata'
const log = getLogger('shop.cart')

async function written(formatter, emit = () => log.warn('hello')) {
  const { read } = await configure({ 'a.json': toFile(formatter) })
  emit()
  return read()
}

// Each right side is what Python's logging prints.
const lines = [
  [
    { format: '%(asctime)s %(levelname)-5.5s [%(name)s][%(threadName)s] %(message)s' },
    '2024-03-05 08:04:09,007 WARNI [shop.cart][MainThread] hello',
  ],
  [{ format: '%(asctime)s,%(msecs)03d %(message)s', datefmt: '%H:%M:%S' }, '08:04:09,007 hello'],
  [
    { format: '%(asctime)s', datefmt: '%a %e %b %y %I%p %j %z %% %-d %F' },
    'Tue  5 Mar 24 08AM 065 +0530 % 5 2024-03-05',
  ],
  [
    { format: '%(levelno)+05d|%(levelno)-4x|%(levelno)6.1f|%(message)r|%(name)12s|100%%' },
    "+0030|1e  |  30.0|'hello'|   shop.cart|100%",
  ],
  [
    { format: '{levelname:<8}|{name:*^13}|{levelno:04d}|{message!r}|{{}}', style: '{' },
    "WARNING |**shop.cart**|0030|'hello'|{}",
  ],
  [{ format: '${levelname} $message $$', style: '$' }, 'WARNING hello $'],
  [{ format: '%(site)s %(message)s', defaults: { site: 'eu' } }, 'eu hello'],
]
for (const [formatter, line] of lines) {
  test(formatter.format, async t => {
    t.mock.timers.enable({ apis: ['Date'], now: Date.UTC(2024, 2, 5, 2, 34, 9, 7) })
    assert.equal(await written(formatter), `${line}\n`)
  })
}

test('a format can show where the call was made', async () => {
  const { folder, read } = await configure({
    'a.json': toFile({ format: '%(name)s %(filename)s:%(lineno)d %(funcName)s' }),
    'src/views/cart.js': `import { getLogger } from 'pyramidion'\nexport function add() {\n  getLogger(import.meta).info('x')\n}`,
  })
  ;(await import(pathToFileURL(join(folder, 'src/views/cart.js')))).add()
  assert.equal(read(), 'shop.views.cart cart.js:3 add\n')
})

test('a module names its logger after its package', () => {
  const folder = project()
  const names = ['src/index.ts', 'dist/db/index.js', 'jobs/mail.cjs'].map(
    file => getLogger({ filename: join(folder, file) }).name,
  )
  assert.deepEqual(names, ['shop', 'shop.db', 'shop.jobs.mail'])
})

test('arguments are formatted only when the level is on', async () => {
  const { read } = await configure({ 'a.json': toFile({}, { loggers: { shop: { level: 'INFO' } } }) })
  let formatted = 0
  const costly = { toString: () => `cart ${++formatted}` }
  log.debug('%s', costly)
  log.info('%s has %d', costly, 2, { paid: false })
  assert.equal(read(), 'cart 1 has 2 { paid: false }\n')
})

test("neither a message nor an error's can forge a line", async () => {
  const forged = 'x\r\nERROR forged\u2028\u001b[2J\n    at forged'
  const text = await written({ format: '%(levelname)s %(message)s' }, () => {
    log.info(`GET /${forged}`)
    log.error('failed', new Error(forged, { cause: new TypeError('inner') }))
  })
  const escaped = 'x\\r\\nERROR forged\\u2028\\x1b[2J\\n    at forged'
  const others = text.split('\n').filter(line => !/^ {4}at .*[:(]/.test(line))
  assert.deepEqual(others, [
    `INFO GET /${escaped}`,
    'ERROR failed',
    `  Error: ${escaped}`,
    '  Caused by TypeError: inner',
    '',
  ])
  assert.match(text, /^ {4}at .*formats\.test\.js:\d+/m)
})

test('JSON lines', async () => {
  const [first, second] = (await written({ class: 'json' }, () => [log.info('a\nb'), log.error(new Error('boom'))]))
    .split('\n', 2)
    .map(line => JSON.parse(line))
  assert.deepEqual(first, {
    time: new Date(first.time).toISOString(),
    level: 'INFO',
    name: 'shop.cart',
    message: 'a\nb',
  })
  assert.match(second.error, /^Error: boom\n {2}at /)
  assert.equal(
    await written({ class: 'json', format: '%(levelno)s %(message)s' }),
    '{"levelno":30,"message":"hello"}\n',
  )
})

test('any format or args either works or gets our own error', async () => {
  const folder = project()
  const soup = pieces => fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map(parts => parts.join(''))
  const tried = async (name, text) => {
    writeFileSync(join(folder, name), text)
    return setupLogging(join(folder, name)).then(
      () => true,
      error => assert.equal(error.exitCode, 2, error.stack),
    )
  }
  const formats = soup([
    '%',
    '%(',
    ')',
    '%(message)',
    '%(levelno)',
    '%(asctime)s',
    '{name',
    '{msecs:',
    '}',
    '$name',
    '$',
    '-',
    '0',
    '9',
    '.',
    's',
    'd',
    'f',
    'g',
    'e',
    '^',
    '!r',
  ])
  const formatProperty = fc.asyncProperty(formats, fc.constantFrom('%', '{', '$'), async (format, style) => {
    if (
      !(await tried(
        'a.json',
        JSON.stringify(loggingFile({ class: 'NullHandler' }, { format, style, datefmt: format })),
      ))
    )
      return
    const failures = []
    const { error } = console
    console.error = (...args) => failures.push(args)
    log.info('hello')
    console.error = error
    assert.deepEqual(failures, [])
  })
  await fc.assert(formatProperty, { seed: 4, numRuns: 300 })
  const args = soup([
    '(',
    ')',
    '[',
    ']',
    '{',
    '}',
    ',',
    ':',
    "'",
    '"',
    '\\',
    'r',
    '1',
    '*',
    '+',
    ' ',
    'None',
    'sys.stderr',
    'os',
  ])
  const ini = text => `[loggers]\nkeys =\n[handlers]\nkeys = a\n[handler_a]\nclass = StreamHandler\nargs = ${text}`
  await fc.assert(
    fc.asyncProperty(args, text => tried('a.ini', ini(text))),
    { seed: 4, numRuns: 200 },
  )
})

test("a stack leaves out our frames that only led to the app's code", async () => {
  const cwd = project({
    'app.js': ourApp(`config.addRoute('a', '/a').addView(function broken(request) { return request.no.such })
  config.addRoute('b', '/b').addView(function misled(request) { return request.routeUrl('none') })`),
    'dev.yaml': "app: { use: ./app.js, filter-with: 'pyramidion#evalerror' }",
  })
  const own = await p(['request', 'dev.yaml', '/a', '-H', 'Accept:text/plain'], { cwd })
  for (const report of [own.stdout, own.stderr]) {
    assert.match(report, /at broken .*app\.js:5/)
    assert.doesNotMatch(report, /chunk-/)
  }
  const { stderr } = await p(['request', 'app.js', '/b'], { cwd })
  assert.match(stderr, /at routeUrl .*chunk-[^]*at misled (?![^]*chunk-)/)
})
