import assert from 'node:assert/strict'
import { test } from 'node:test'
import { spawn } from '@lydell/node-pty'
import { answers, entry, isRunning, slowHandler, text, until } from '../serve/support.js'
import { bin, childEnv, project, write } from '../support/p.js'

const READS = `
import { createInterface } from 'node:readline'
createInterface({ input: process.stdin }).on('line', line => console.log('heard <' + line + '>'))`

async function inTerminal(t, cwd) {
  const terminal = spawn(process.execPath, [bin, 'serve', 'server.js', '--reload'], { cwd, env: childEnv() })
  const session = { terminal, screen: '', ended: new Promise(resolve => terminal.onExit(resolve)) }
  terminal.onData(data => (session.screen += data))
  t.after(() => isRunning(terminal.pid) && terminal.kill('SIGKILL'))
  session.url = (await until(() => /(http:[\d/.:]+)\D/.exec(session.screen)))[1]
  return session
}

test("each worker reads the terminal, and Ctrl-C runs the app's handler once", async t => {
  const cwd = project({ 'server.js': entry('one', READS + slowHandler(100)) })
  const session = await inTerminal(t, cwd)
  session.terminal.write('first\r')
  await until(() => session.screen.includes('heard <first>'))
  write(cwd, { 'server.js': entry('two', READS + slowHandler(100)) })
  await answers(session.url, 'two')
  session.terminal.write('second\r')
  await until(() => session.screen.includes('heard <second>'))
  session.terminal.write('\x03')
  assert.equal((await session.ended).exitCode, 0)
  assert.deepEqual(session.screen.match(/handled SIG\w+|reloaded/g), ['handled SIGTERM', 'reloaded', 'handled SIGINT'])
})

test('closing the terminal ends the server', async t => {
  const session = await inTerminal(t, project({ 'server.js': entry('one') }))
  const pids = [session.terminal.pid, await text(`${session.url}/pid`)]
  assert.ok(pids.every(isRunning))
  session.terminal.destroy()
  await until(() => !pids.some(isRunning))
})

test('an app caught in an endless loop is still reloaded, and does not outlive a killed supervisor', async t => {
  const spinning = word =>
    entry(word, "process.on('SIGUSR2', () => { console.log('spinning ${word}'); for (;;); })".replace('${word}', word))
  const cwd = project({ 'server.js': spinning('one') })
  const session = await inTerminal(t, cwd)
  async function spin(word) {
    const pid = Number(await text(`${session.url}/pid`))
    t.after(() => isRunning(pid) && process.kill(pid, 'SIGKILL'))
    process.kill(pid, 'SIGUSR2')
    await until(() => session.screen.includes(`spinning ${word}`))
    return pid
  }
  await spin('one')
  write(cwd, { 'server.js': spinning('two') })
  assert.equal(await text(session.url), 'two')
  const pid = await spin('two')
  session.terminal.kill('SIGKILL')
  await until(() => !isRunning(pid))
})
