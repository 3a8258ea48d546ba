import assert from 'node:assert/strict'
import { createSocket } from 'node:dgram'
import { once } from 'node:events'
import { cpSync, symlinkSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { test } from 'node:test'
import { flushLogging, getLogger } from 'pyramidion'
import { p, project, repo } from '../support/p.js'
import { configure, loggingFile } from './support.js'

const ini = handler => `[app:main]
use = ./app.js
[loggers]
keys = root
[handlers]
keys = main
[logger_root]
handlers = main
[handler_main]
${handler}`

async function listening(t, onConnection, address = { port: 0, host: '127.0.0.1' }) {
  const server = createServer(onConnection).listen(address)
  t.after(async () => {
    await configure({ 'a.json': loggingFile({ class: 'NullHandler' }) })
    server.close()
  })
  await once(server, 'listening')
  return server
}

test('SMTPHandler logs in and mails each record', async t => {
  const lines = []
  const server = await listening(t, async socket => {
    const replies = {
      EHLO: '250-mail\r\n250 AUTH PLAIN',
      AUTH: '235 ok',
      MAIL: '250 ok',
      RCPT: '250 ok',
      DATA: '354 go',
      '.': '250 ok',
    }
    socket.on('error', () => {}).write('220 mail\r\n')
    for await (const line of createInterface(socket)) {
      lines.push(line)
      const reply = replies[line.split(' ')[0]]
      if (reply) socket.write(`${reply}\r\n`)
    }
  })
  const args = `(('127.0.0.1', ${server.address().port}), 'app@shop.test', ['a@shop.test', 'b@shop.test'], 'Trouble', ('ann', 'pw'))`
  await configure({ 'a.ini': ini(`class = handlers.SMTPHandler\nargs = ${args}`) })
  getLogger('shop').error('The bank is closed')
  await flushLogging()
  const wanted = [`AUTH PLAIN ${btoa('\0ann\0pw')}`, 'RCPT TO:<b@shop.test>', 'Subject: Trouble', 'The bank is closed']
  assert.deepEqual(
    wanted.filter(line => !lines.includes(line)),
    [],
  )
})

test('SysLogHandler sends datagrams with the facility and the severity', async t => {
  const daemon = createSocket('udp4').bind(0, '127.0.0.1')
  t.after(() => daemon.close())
  await once(daemon, 'listening')
  const args = `(('127.0.0.1', ${daemon.address().port}), handlers.SysLogHandler.LOG_LOCAL1)`
  await configure({ 'a.ini': ini(`class = handlers.SysLogHandler\nargs = ${args}`) })
  getLogger('shop').warn('Low on %s', 'tea')
  assert.equal(String((await once(daemon, 'message'))[0]), '<140>Low on tea\0')
})

test('SysLogHandler writes lines to a TCP port or a socket file', async t => {
  for (const path of [undefined, join(project(), 'log')]) {
    const server = await listening(t, undefined, path)
    const address = path ?? ['127.0.0.1', server.address().port]
    await configure({
      'a.json': loggingFile({ class: 'SysLogHandler', address, socktype: 'ext://socket.SOCK_STREAM' }),
    })
    getLogger('shop').error('Out of tea')
    const [socket] = await once(server, 'connection')
    assert.equal(String((await once(socket, 'data'))[0]), '<11>Out of tea\n')
  }
})

const APP = `import { getLogger } from 'pyramidion'
export const main = () => (req, res) => {
  getLogger('shop').warn('here')
  res.end()
}`

test('a handler that cannot be made stops no inspecting command, and does stop the server', async () => {
  const cwd = project({ 'app.js': APP, 'a.ini': ini('class = handlers.HTTPHandler\nargs = (os.environ,)') })
  const [routes, serve] = await Promise.all([
    p(['routes', 'a.ini'], { cwd }),
    p(['serve', 'a.ini', '--port=0'], { cwd }),
  ])
  assert.match(routes.stderr, /a\.ini:11: the log handler "main" is left out/)
  assert.deepEqual([routes.status, serve.status], [0, 2])
})

test("a record names its caller's line when the project has its own copy of the package", async () => {
  const formatter = { format: '%(filename)s:%(lineno)s %(message)s' }
  const file = { app: { use: './app.js' }, ...loggingFile({ class: 'StreamHandler' }, formatter) }
  const cwd = project({ 'app.js': APP, 'a.json': file })
  for (const name of ['dist', 'package.json'])
    cpSync(join(repo, name), join(cwd, 'node_modules/pyramidion', name), { recursive: true })
  symlinkSync(join(repo, 'node_modules'), join(cwd, 'node_modules/pyramidion/node_modules'), 'junction')
  assert.match((await p(['request', 'a.json', '/'], { cwd })).stderr, /^app\.js:3 here$/m)
})
