import { once } from 'node:events'
import { Busboy } from '@fastify/busboy'
import { decoderFor } from './charset.ts'
import type { FormEntry } from './form.ts'
import { hasMorePairs, tooManyKeys, type RequestLimits } from './limits.ts'

export async function parseUrlencoded(
  bytes: Buffer,
  charset: string | undefined,
  limits: RequestLimits,
): Promise<FormEntry[]> {
  if (hasMorePairs(bytes, limits.formKeys)) throw tooManyKeys(limits, 'form')
  const decode = decoderFor(charset)
  // Busboy knows few charsets. As Latin-1 it hands over the bytes unchanged.
  const parser = new Busboy({
    headers: { 'content-type': 'application/x-www-form-urlencoded; charset=latin1' },
    limits: { fieldNameSize: Infinity, fieldSize: Infinity },
  })
  const fields: [string, string][] = []
  parser.on('field', (name, value) => fields.push([name, value]))
  await once(parser.end(bytes), 'finish')
  const text = (raw: string): string => decode(Buffer.from(raw, 'latin1'))
  return fields.map(([name, value]) => [text(name), text(value)])
}
