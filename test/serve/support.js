// Starts servers, and talks to them over loopback.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import http from 'node:http'
import https from 'node:https'
import { connect, createServer } from 'node:net'
import { setTimeout as pause } from 'node:timers/promises'
import { bin, startNode } from '../support/p.js'

/** Runs `p serve` until the test ends. */
export function launch(t, args, { node = [], ...options }) {
  const server = startNode([...node, bin, 'serve', ...args], options)
  t.after(() => {
    server.child.kill('SIGKILL')
    return server.done
  })
  return server
}

/** The same, once it has printed its URL. */
export async function serve(t, args, options) {
  const server = launch(t, args, options)
  const [, url] = await server.waitFor(/Serving on (\S+)\n/)
  return { ...server, url, port: Number(url.split(':').at(-1)) }
}

/** One request, by default on a connection of its own. Unlike `fetch`, it never tries again. */
export function get(url, { body, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const request = (url.startsWith('https') ? https : http).request(url, { agent: false, ...options }, response => {
      let text = ''
      response
        .setEncoding('utf8')
        .on('data', chunk => (text += chunk))
        .on('error', reject)
      response.on('end', () => resolve({ status: response.statusCode, headers: response.headers, text }))
    })
    request.on('error', reject).end(body)
  })
}

export const text = async (url, options) => (await get(url, options)).text

/** Asks until the answer is truthy, for what gives no event to wait on. */
export async function until(ask) {
  for (const end = Date.now() + 60_000; Date.now() < end; await pause(15)) {
    const answer = await ask()
    if (answer) return answer
  }
  throw new Error(`never came true: ${ask}`)
}

export const answers = (url, expected, options) => until(async () => (await text(url, options)) === expected)

/** Keeps clients asking, on kept-alive and on fresh connections. Call the result to stop and see what they met. */
export function underLoad(url, options = {}) {
  const { Agent } = url.startsWith('https') ? https : http
  const seen = { answers: new Set(), failures: [] }
  let running = true
  const clients = [true, true, true, false].map(async (keepAlive, index) => {
    const agent = new Agent({ keepAlive })
    for (let count = 0; running && count < 20_000; count++) {
      await get(url, { ...options, agent, method: 'POST', body: 'order=1' }).then(
        answer =>
          answer.status === 200 ? seen.answers.add(answer.text) : seen.failures.push(`${answer.status} ${answer.text}`),
        error => seen.failures.push(error.message),
      )
      await pause(2 + index * 3)
    }
    agent.destroy()
  })
  return async () => {
    running = false
    await Promise.all(clients)
    return seen
  }
}

/** A connection to write HTTP on by hand. `read(regex)` resolves to what has come since the last read, once it matches. */
export async function rawConnection(t, port) {
  const socket = connect(port, '127.0.0.1').setEncoding('latin1')
  t.after(() => socket.destroy())
  let received = ''
  socket.on('data', chunk => (received += chunk)).on('error', () => {})
  await once(socket, 'connect')
  async function read(pattern) {
    await until(() => pattern.test(received) || socket.destroyed)
    if (!pattern.test(received)) throw new Error(`closed after ${JSON.stringify(received)}, without ${pattern}`)
    const all = received
    received = ''
    return all
  }
  return { socket, read }
}

export async function takenPort() {
  const holder = createServer().listen(0, '127.0.0.1').unref()
  await once(holder, 'listening')
  return { port: holder.address().port, release: () => new Promise(resolve => holder.close(resolve)) }
}

export async function freePort() {
  const { port, release } = await takenPort()
  await release()
  return port
}

export const isRefused = url =>
  get(url).then(
    () => false,
    error => error.code === 'ECONNREFUSED',
  )

export function isRunning(pid) {
  try {
    process.kill(Number(pid), 0)
    // In a container, nothing may ever collect an orphan that has ended.
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'latin1'))
  } catch {
    return false
  }
}

/**
 * An entry that only listens. `/` answers `word`, `/pid` its process, `/held` once the file `release` exists,
 * and `/events` never ends.
 */
export const entry = (word, more = '') => `
import { existsSync } from 'node:fs'
import { createServer } from 'node:http'
const server = createServer((req, res) => {
  if (req.url === '/pid') return res.end(String(process.pid))
  if (req.url === '/crash') throw new Error('crashed on purpose')
  if (req.url === '/events') return res.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: hello\\n\\n')
  if (req.url !== '/held') return req.resume().on('end', () => res.end(${JSON.stringify(word)}))
  console.log('holding')
  const timer = setInterval(() => existsSync('release') && (clearInterval(timer), res.end(${JSON.stringify(`held ${word}`)})), 10)
})
server.listen(0)
${more}`

/** For `entry`: starts a child that starts a grandchild which ignores SIGTERM, and prints both ids. */
export const DESCENDANTS = `
import { spawn } from 'node:child_process'
spawn('sh', ['-c', '(trap "" TERM; exec sleep 100) & echo "descendants $$ $!"; wait'], { stdio: ['ignore', 1, 'ignore'] })
`

/** For `entry`: a shutdown handler that takes its time. */
export const slowHandler = milliseconds => `
setInterval(() => {}, 1000)
for (const signal of ['SIGTERM', 'SIGINT']) {
  process.on(signal, () => server.close(error => setTimeout(() => {
    console.log('handled', signal, error)
    process.exit(0)
  }, ${milliseconds})))
}`
