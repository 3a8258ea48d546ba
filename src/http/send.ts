import type { ServerResponse } from 'node:http'
import { endWithText } from '../process/direct-write.ts'
import { ChunkReader, discard, type Stream } from './chunks.ts'
import type { HttpResponse } from './response.ts'
import { isStream, toWire, type Wire } from './wire.ts'

/** Milliseconds for which one response may write without letting other requests in. */
const TURN = 10

/** Writes a response. Only a streamed one gives a promise, which resolves at its end or when the client has left. */
export function send(response: HttpResponse, res: ServerResponse, method: string): Promise<void> | undefined {
  const wire = toWire(response, method)
  if (isStream(wire.body)) return sendStream(wire, wire.body, res)
  writeHead(wire, res)
  if (typeof wire.body === 'string') endWithText(res, wire.body)
  else res.end(wire.body)
  return undefined
}

function writeHead({ status, headers }: Wire, res: ServerResponse): void {
  // Node would replace what a filter has set.
  if (headers['set-cookie'] !== undefined && res.hasHeader('set-cookie')) {
    headers['set-cookie'] = [res.getHeader('set-cookie') as string | string[], headers['set-cookie']].flat()
  }
  if (headers.vary !== undefined && res.hasHeader('vary')) headers.vary = `${res.getHeader('vary')}, ${headers.vary}`
  res.writeHead(status, headers)
}

async function sendStream(wire: Wire, stream: Stream, res: ServerResponse): Promise<void> {
  // A pipelined response has no socket yet, and hears nothing when the connection ends.
  const { socket } = res.req
  if (res.destroyed || socket.destroyed) return discard(stream)
  const reader = new ChunkReader(stream, wire.headers['content-length'])
  let leave!: () => void
  const left = new Promise<void>(resolve => (leave = resolve))
  const closing = res.socket ? res : socket
  closing.once('close', leave)
  try {
    await Promise.race([pump(wire, reader, res), left])
  } finally {
    closing.off('close', leave)
    if (!res.writableEnded) reader.stop()
  }
}

async function pump(wire: Wire, reader: ChunkReader, res: ServerResponse): Promise<void> {
  // The head waits for the first chunk, so that a stream which fails at once can still be a 500. Events cannot wait.
  if (String(wire.headers['content-type']).startsWith('text/event-stream')) {
    writeHead(wire, res)
    res.flushHeaders()
  }
  let drained: (() => void) | undefined
  res.on('drain', () => drained?.())
  for (let turnEnds = performance.now() + TURN; ;) {
    const chunk = await reader.next()
    if (res.destroyed) return
    if (!res.headersSent) writeHead(wire, res)
    if (chunk === undefined) return void res.end()
    if (!res.write(chunk)) await new Promise<void>(resolve => (drained = resolve))
    // A source that never waits, and a client that keeps up with it, would hold the event loop for good.
    if (performance.now() < turnEnds) continue
    await new Promise(resolve => setImmediate(resolve))
    turnEnds = performance.now() + TURN
  }
}
