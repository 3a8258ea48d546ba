// A probe needs only the head of a response, and there may be thousands: an HTTP client would double their cost.
import type { Server } from 'node:http'
import type { Outcome, ProbeRequest } from '../../analysis/access/types.ts'
import { connectInMemory } from '../../http/client/memory-socket.ts'

const LONGEST_BODY = 2000

export type RawResponse = Pick<Outcome, 'status' | 'headers' | 'body'>

function parse(text: string, headEnd: number): RawResponse {
  const [statusLine = '', ...lines] = text.slice(0, headEnd).split('\r\n')
  const headers = lines.map((line): [string, string] => [
    line.slice(0, line.indexOf(':')).toLowerCase(),
    line.slice(line.indexOf(':') + 1).trim(),
  ])
  const isChunked = headers.some(([name]) => name === 'transfer-encoding')
  const body = text.slice(headEnd + 4, headEnd + 4 + LONGEST_BODY)
  return { status: Number(statusLine.split(' ')[1]), headers, body: isChunked ? body.replace(/^\w+\r\n/, '') : body }
}

/** Calls back with the response, or with nothing if the connection ends first. Returns the way to hang up. */
export function exchangeRaw(
  server: Server,
  { method, url, headers, body }: ProbeRequest,
  remoteAddress: string,
  done: (response: RawResponse | undefined) => void,
): () => void {
  const socket = connectInMemory(server, { protocol: 'http:', port: '' })
  Object.assign(socket.peer, { remoteAddress })
  let received = ''
  socket.on('data', (chunk: Buffer) => {
    received += chunk.toString('latin1')
    const headEnd = received.indexOf('\r\n\r\n')
    if (headEnd >= 0) done(parse(received, headEnd))
  })
  socket.on('error', () => {}).on('close', () => done(undefined))
  const all = { ...headers, ...(body !== undefined && { 'content-length': Buffer.byteLength(body) }) }
  const head = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`)
  socket.write(
    Buffer.concat([
      Buffer.from(`${method} ${url} HTTP/1.1\r\n${head.join('')}\r\n`, 'latin1'),
      Buffer.from(body ?? ''),
    ]),
  )
  return () => void socket.destroy()
}
