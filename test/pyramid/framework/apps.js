// Builds apps and talks to them, in this process.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { connect } from 'node:net'
import { HttpResponse, getLogger, not } from 'pyramidion'

export { appWith } from '../../support/client-for.js'

export const says = text => () => new HttpResponse(text)

/** The body of a 200, else the status. */
export async function answer(app, url, init) {
  const response = await app.fetch(url, init)
  const text = await response.text()
  return response.status === 200 ? text : response.status
}

export const modelOf = app => app[Symbol.for('pyramidion.app')].model()

export async function explain(app, url, { method = 'GET', headers, principals } = {}) {
  const lowered = Object.fromEntries(new Headers(headers))
  return (await modelOf(app)).explain({ method, url, headers: { host: 'localhost', ...lowered }, principals })
}

/** Serves on loopback until the test ends. `raw(text)` writes to a new connection, and gives the socket. */
export async function serve(t, listener) {
  const server = createServer(listener).listen(0, '127.0.0.1')
  await once(server, 'listening')
  t.after(() => server.close().closeAllConnections())
  const { port } = server.address()
  function raw(text) {
    const socket = connect(port, '127.0.0.1').setEncoding('latin1')
    socket.on('error', () => {}).write(text, 'latin1')
    return socket
  }
  async function exchange(line, headers = 'Host: localhost') {
    let received = ''
    const socket = raw(`${line} HTTP/1.1\r\n${headers}\r\nConnection: close\r\n\r\n`).on(
      'data',
      text => (received += text),
    )
    await once(socket, 'close')
    return received
  }
  return { url: `http://127.0.0.1:${port}`, raw, exchange }
}

/** What the framework logs during the test. */
export function logged(t) {
  const lines = []
  const handler = { emit: (_record, text) => lines.push(text) }
  getLogger('pyramidion').addHandler(handler)
  t.after(() => getLogger('pyramidion').removeHandler(handler))
  return lines
}

export function signal() {
  let resolve
  const promise = new Promise(settle => (resolve = settle))
  return { promise, resolve }
}

export function conformanceCases(name) {
  const lines = readFileSync(new URL(`../../conformance/${name}.jsonl`, import.meta.url), 'utf8')
    .trim()
    .split('\n')
  return lines.map(line => JSON.parse(line, (_, value) => (value?.not === undefined ? value : not(value.not))))
}
