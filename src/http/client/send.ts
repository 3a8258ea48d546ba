import { ClientRequest, type IncomingMessage, type Server } from 'node:http'
import type { Socket } from 'node:net'
import type { Readable } from 'node:stream'
import { connectInMemory } from './memory-socket.ts'

export interface Outgoing {
  method: string
  protocol: string
  /** Path and query, sent exactly as they are. */
  path: string
  /** Sent in this order and spelling. They include `Host`. */
  headers: [name: string, value: string][]
  body?: Uint8Array | Readable | undefined
  signal?: AbortSignal | undefined
}

/** One real HTTP exchange with a server, over memory. Built on `node:http`, which is loaded anyway. */
export function send(
  server: Server,
  { method, protocol, path, headers, body, signal }: Outgoing,
): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const host = headers.find(([name]) => name.toLowerCase() === 'host')?.[1] ?? ''
    const socket = connectInMemory(
      server,
      { protocol, port: /:(\d+)$/.exec(host)?.[1] ?? '' },
      { waitsForTimeout: true },
    )
    // Not `request()`, which a trace watches for the app's own calls.
    const outgoing = new ClientRequest({
      method,
      path,
      signal,
      setHost: false,
      maxHeaderSize: 1 << 20,
      createConnection: () => socket as unknown as Socket,
    })
    outgoing.removeHeader('connection')
    for (const [name, value] of headers) outgoing.appendHeader(name, value)
    outgoing.on('error', reject).on('response', resolve)
    for (const event of ['upgrade', 'connect']) outgoing.on(event, (response: IncomingMessage) => resolve(response))
    if (body === undefined || body instanceof Uint8Array) outgoing.end(body)
    else body.on('error', error => outgoing.destroy(error)).pipe(outgoing)
  })
}
