// Runs the real command in a real pseudo-terminal.
import { EventEmitter, once } from 'node:events'
import { stripVTControlCharacters } from 'node:util'
import pty from '@lydell/node-pty'
import { bin, childEnv, repo } from './p.js'

/** `expect(regex)` waits for a match in what came since the last one. */
export function inTerminal(args, { cwd = repo, columns = 100, env } = {}) {
  const child = pty.spawn(process.execPath, [bin, ...args], {
    cwd,
    cols: columns,
    rows: 40,
    env: childEnv({ TERM: 'xterm', ...env }),
  })
  const events = new EventEmitter()
  const deadline = setTimeout(() => child.kill('SIGKILL'), 100_000)
  let raw = ''
  let seen = 0
  const text = () => stripVTControlCharacters(raw).replaceAll('\r', '')
  child.onData(data => {
    raw += data
    events.emit('data')
  })
  const done = new Promise(resolve => child.onExit(({ exitCode }) => resolve({ status: exitCode, text: text(), raw })))
  void done.then(() => clearTimeout(deadline))
  async function expect(pattern) {
    for (let ended = false; ;) {
      const match = pattern.exec(text().slice(seen))
      if (match) return void (seen += match.index + match[0].length)
      if (ended) throw new Error(`ended without showing ${pattern}:\n${text()}`)
      ended = await Promise.race([once(events, 'data').then(() => false), done.then(() => true)])
    }
  }
  return { type: keys => child.write(keys), expect, done }
}
