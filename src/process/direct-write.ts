import type { ServerResponse } from 'node:http'

let plain: ServerResponse | undefined

/**
 * `res.end(text)` hands the socket a batch of the text and an empty chunk, which costs a seventh of a small request.
 * Where no filter or subclass waits for the text, Node's own `_send` puts it out with the head in one plain write.
 */
export function endWithText(
  res: ServerResponse & { _send?(text: string, encoding: 'utf8'): void },
  text: string,
): void {
  plain ??= process.getBuiltinModule('node:http').ServerResponse.prototype
  const isWatched = res.end !== plain.end || res.write !== plain.write
  if (isWatched || res.chunkedEncoding || !res._send) return void res.end(text)
  res._send(text, 'utf8')
  res.end()
}
