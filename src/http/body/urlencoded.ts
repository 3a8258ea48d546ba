// Not Busboy's parser for these: it joins a string for each escape, and 10 MiB of them fill a small heap.
import { decoderFor } from './charset.ts'
import type { FormEntry } from './form.ts'
import { hasMorePairs, tooManyKeys, type RequestLimits } from './limits.ts'

const [PLUS, PERCENT, SPACE] = Buffer.from('+% ')

/** The bytes that a name or value stands for. A `%` that begins no escape is itself. */
function unescape(raw: string): Buffer {
  const bytes = Buffer.from(raw, 'latin1')
  let length = 0
  for (let at = 0; at < bytes.length; at++) {
    const digits = bytes[at] === PERCENT ? /^[\da-f]{2}$/i.exec(raw.slice(at + 1, at + 3))?.[0] : undefined
    bytes[length++] = digits ? Number.parseInt(digits, 16) : bytes[at] === PLUS ? SPACE! : bytes[at]!
    if (digits) at += 2
  }
  return bytes.subarray(0, length)
}

export function parseUrlencoded(bytes: Buffer, charset: string | undefined, limits: RequestLimits): FormEntry[] {
  if (hasMorePairs(bytes, limits.formKeys)) throw tooManyKeys(limits, 'form')
  const decode = decoderFor(charset)
  return Array.from(bytes.toString('latin1').matchAll(/(?=[^&])([^&=]*)=?([^&]*)/g), ([, name, value]) => [
    decode(unescape(name!)),
    decode(unescape(value!)),
  ])
}
