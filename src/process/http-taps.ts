// Sees what passes through one request and its response, and changes none of it.
import type { IncomingMessage, ServerResponse } from 'node:http'

type Method = (this: unknown, ...args: any[]) => any

export interface Taps {
  /** Runs each event of the request. Its body's events come from the socket, in nobody's context. */
  run<T>(work: () => T): T
  received(chunk: unknown): void
  sent(chunk: unknown, encoding: unknown): void
}

/** The patches end with the two objects, so there is nothing to undo. */
export function tapExchange(req: IncomingMessage, res: ServerResponse, taps: Taps): void {
  const { push, emit } = req as Record<'push' | 'emit', Method>
  const { write, end } = res as Record<'write' | 'end', Method>
  req.push = function (chunk, encoding) {
    taps.received(chunk)
    return push.call(this, chunk, encoding)
  }
  req.emit = function (this: unknown, ...args: unknown[]) {
    return taps.run(() => emit.apply(this, args))
  } as Method
  // The `end` of HTTP/2 calls `write`.
  let isEnding = false
  res.write = function (this: unknown, ...args: unknown[]) {
    if (!isEnding) taps.sent(args[0], args[1])
    return write.apply(this, args)
  } as Method
  res.end = function (this: unknown, ...args: unknown[]) {
    if (!isEnding) taps.sent(args[0], args[1])
    isEnding = true
    return end.apply(this, args)
  } as Method
}

/** The headers that went out. `getHeaders` lacks those given to `writeHead` and those that Node adds. */
export function sentHeaders(res: ServerResponse): [string, string][] {
  const head = (res as { _header?: unknown })._header
  if (typeof head === 'string') return [...head.matchAll(/\n([^:\r\n]+): ?([^\r]*)/g)].map(line => [line[1]!, line[2]!])
  return Object.entries(res.getHeaders()).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, String(value)]),
  )
}
