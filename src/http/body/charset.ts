import { HttpBadRequest, HttpUnsupportedMediaType } from '../exceptions.ts'

export interface ContentType {
  /** Lower case, without parameters. */
  type: string
  charset: string | undefined
}

export function parseContentType(header = ''): ContentType {
  const charset = /;\s*charset\s*=\s*"?([^";\s]+)/i.exec(header)?.[1]
  return { type: header.split(';', 1)[0]!.trim().toLowerCase(), charset }
}

/** A byte order mark says more than the header: tools that write one rarely name the charset. */
export function charsetFromMark(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return 'utf-8'
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le'
  return bytes[0] === 0xfe && bytes[1] === 0xff ? 'utf-16be' : undefined
}

/** Bytes that are not in the charset are refused rather than replaced, so that damaged text is never stored. */
export function decoderFor(charset = 'utf-8'): (bytes: Uint8Array) => string {
  let decoder: InstanceType<typeof TextDecoder>
  try {
    decoder = new TextDecoder(charset, { fatal: true })
  } catch {
    throw new HttpUnsupportedMediaType(`The charset "${charset}" is not supported. Send UTF-8.`)
  }
  return bytes => {
    try {
      if (decoder.encoding === 'utf-8') return decoder.decode(bytes)
      // Unless it streams, Node reads windows-1252 as Latin-1, which has no euro sign or curly quotes.
      return decoder.decode(bytes, { stream: true }) + decoder.decode()
    } catch {
      throw new HttpBadRequest(`The request body is not valid ${charset}. Name its charset in Content-Type.`)
    }
  }
}
