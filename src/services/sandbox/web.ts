import type { Socket } from 'node:net'
import { intercept } from '../../process/patch.ts'
import { refusalOf } from '../policy.ts'

const REQUEST_LINE = /^([A-Z-]+) (\S*) HTTP\/\d/

/** Lets an HTTP client's connection carry GET and HEAD alone. A TLS socket is written to in the clear too. */
export function allowOnlyReading(socket: Socket, host: string, onRefusal: (message: string) => void): void {
  function refuse(what: string): false {
    onRefusal(refusalOf(what))
    socket.destroy(new Error(refusalOf(what)))
    return false
  }
  function allows(chunk: string | Buffer): boolean {
    const head = typeof chunk === 'string' ? chunk : Buffer.from(chunk.subarray(0, 8192)).toString('latin1')
    const [, method] = REQUEST_LINE.exec(head) ?? []
    if (method && method !== 'GET' && method !== 'HEAD') return refuse(`an HTTP ${method} to ${host}`)
    return method && /^upgrade:/im.test(head) ? refuse(`a WebSocket to ${host}`) : true
  }
  // Beneath `write`, which `connect` resets.
  intercept(socket, '_write', ({ args: [chunk], proceed }) => allows(chunk) && proceed())
  intercept<Socket, [{ chunk: string | Buffer }[]]>(
    socket,
    '_writev',
    ({ args: [chunks], proceed }) => chunks.every(({ chunk }) => allows(chunk)) && proceed(),
  )
  // Its frames do not pass through those.
  socket.prependOnceListener(
    'secureConnect',
    () => Reflect.get(socket, 'alpnProtocol') === 'h2' && refuse(`HTTP/2 to ${host}`),
  )
}
