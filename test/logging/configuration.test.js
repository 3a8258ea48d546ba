import assert from 'node:assert/strict'
import { test } from 'node:test'
import { flushLogging, getLogger } from 'pyramidion'
import { assertRefused } from '../config/support.js'
import { node, project } from '../support/p.js'
import { configure, loggingFile, toFile } from './support.js'

const ini = (handler, root = 'level = INFO\nhandlers = main', format = '%(levelname)s %(message)s') => `[loggers]
keys = root
[handlers]
keys = main, unused
[formatters]
keys = plain
[formatter_plain]
format = ${format}
[logger_root]
${root}
[handler_main]
${handler}
formatter = plain`

test('streams are named as in Python, and with no configuration warnings reach stderr', async () => {
  const cwd = project({
    'a.ini': ini('class = StreamHandler\nargs = (sys.stderr,)\nlevel = NOTSET'),
    'a.yaml': `
logging:
  version: 1
  disable_existing_loggers: False
  formatters: { console: { format: '[%(levelname)s]: %(name)s - %(message)s' } }
  handlers: { console: { class: logging.StreamHandler, level: INFO, stream: 'ext://sys.stdout', formatter: console } }
  root: { level: INFO, handlers: [console] }
  loggers: { shop: { level: DEBUG } }`,
    'run.js': `
      import { getLogger, setupLogging } from 'pyramidion'
      const log = getLogger('shop')
      log.info('unseen')
      log.warn('before')
      await setupLogging('a.ini')
      log.info('ini')
      await setupLogging('a.yaml')
      log.debug('unseen')
      log.info('yaml')`,
  })
  const { stdout, stderr } = await node(['run.js'], { cwd })
  assert.deepEqual({ stdout, stderr }, { stdout: '[INFO]: shop - yaml\n', stderr: 'before\nINFO ini\n' })
})

test('the level may be a variable', async () => {
  const files = {
    'a.ini': ini("class = FileHandler\nargs = ('%(here)s/app.log', 'a')", 'level = %(level)s\nhandlers = main'),
  }
  for (const [level, expected] of [
    ['DEBUG', 'DEBUG seen\n'],
    ['WARN', ''],
  ]) {
    const { read } = await configure(files, { vars: { level } })
    getLogger('shop').debug('seen')
    assert.equal(read(), expected)
  }
})

test("a quote or a backslash in the folder's name stays in args", { skip: process.platform === 'win32' }, async () => {
  const handler =
    "class = handlers.RotatingFileHandler\nargs = ('%(here)s/logs/app.log', 'a', 10 * 1024 ** 2)\nkwargs = {'backupCount': 3}"
  const { read } = await configure({ "Ada's \\new/a.ini": ini(handler) })
  getLogger('shop').info('here')
  assert.equal(read("Ada's \\new/logs/app.log"), 'INFO here\n')
})

test('disable_existing_loggers silences the loggers that it does not name', async () => {
  const [old, kept] = [getLogger('old'), getLogger('kept.child')]
  const { read } = await configure({ 'a.json': toFile({}, { disable_existing_loggers: true, loggers: { kept: {} } }) })
  for (const log of [old, kept, getLogger('new')]) log.info(log.name)
  assert.equal(read(), 'kept.child\nnew\n')
})

test("a filter passes one logger's records", async () => {
  const handler = { class: 'FileHandler', filename: 'app.log', filters: ['db'] }
  const { read } = await configure({ 'a.json': loggingFile(handler, {}, { filters: { db: { name: 'shop.db' } } }) })
  for (const name of ['shop', 'shop.db.pool', 'shop.dbx']) getLogger(name).info(name)
  assert.equal(read(), 'shop.db.pool\n')
})

test('a handler by spec may be a class or a factory, and flushLogging waits for it', async () => {
  const handlers = `
    import { appendFile } from 'node:fs/promises'
    import { createWriteStream } from 'node:fs'
    export class Slow {
      constructor(file, { tag }) { Object.assign(this, { file, tag }) }
      emit(record, text) { return appendFile(this.file, [this.tag, record.name, text].join('|')) }
    }
    export const stream = ({ file }) => createWriteStream(file)`
  const byClass = await configure({
    'a.ini': ini("class = ./handlers.js#Slow\nargs = ('%(here)s/app.log',)\ntag = eu"),
    'handlers.js': handlers,
  })
  getLogger('shop').info('one')
  await flushLogging()
  assert.equal(byClass.read(), 'eu|shop|INFO one')
  const byFactory = await configure({
    'a.json': loggingFile({ '()': './handlers.js#stream', file: '%(here)s/app.log' }),
    'handlers.js': handlers,
  })
  getLogger('shop').info('two')
  await flushLogging()
  assert.equal(byFactory.read(), 'two\n')
})

test('a faulty configuration names its line, and leaves the earlier one at work', async () => {
  const { read } = await configure({ 'a.json': toFile() })
  const stream = 'class = StreamHandler'
  const faults = [
    [14, ini(`${stream}\nargs = (__import__('os').getcwd(),)`), /__import__ is not a literal.*\n.*never run/],
    [14, ini("class = FileHandler\nargs = ('a.log'"), /closing bracket/],
    [14, ini("class = FileHandler\nargs = ('%(here)s',)"), /cannot be opened/],
    [14, ini("class = TimedRotatingFileHandler\nargs = ('a.log', 'fortnight')"), /when cannot be "fortnight"/],
    [14, ini('class = RotatingFileHandler\nmaxbytes = 5'), /Did you mean "maxBytes"/],
    [13, ini('class = logging.FileHandlr'), /Did you mean "FileHandler"/],
    [13, ini('class = handlers.NTEventLogHandler'), /no built-in handler.*\n.*or a spec/],
    [10, ini(stream, 'level = DEBGU'), /Did you mean "DEBUG"/],
    [10, ini(stream, 'handlers = mian'), /Did you mean "main"/],
    [8, ini(stream, '', '%(mesage)s'), /Did you mean "message"/],
    [8, ini(stream, '', '%(message)'), /does not end in a conversion/],
    [2, '[loggers]\nkeys = shop\n[loger_shop]', /no section \[logger_shop\].*\n.*\[loger_shop\]/],
  ]
  for (const [line, text, cause] of faults) await assertRefused(configure({ 'a.ini': text }), `a.ini:${line}`, cause)
  for (const [place, text, cause] of [
    ['a.yaml:4', 'logging:\n  loggers:\n    shop:\n      level: LOUD', /no log level/],
    ['a.yaml:1', 'loggers:\n  shop: { level: INFO }', /under a key "logging"/],
    ['a.toml:1', '[logging.loggers.shop.db]\nlevel = "INFO"', /in quotes, as "shop\.db"/],
  ]) {
    await assertRefused(configure({ [place.split(':')[0]]: text }), place, cause)
  }
  getLogger('shop').info('still')
  assert.equal(read(), 'still\n')
})
