import { promisify } from 'node:util'
import { brotliDecompress, gunzip, inflate } from 'node:zlib'
import { HttpBadRequest, HttpUnsupportedMediaType } from '../exceptions.ts'
import { bodyTooLarge, type RequestLimits } from './limits.ts'

const DECOMPRESSORS = new Map([
  ['gzip', promisify(gunzip)],
  ['x-gzip', promisify(gunzip)],
  ['deflate', promisify(inflate)],
  ['br', promisify(brotliDecompress)],
])

/** Stops as soon as the result passes the size limit, so a small body cannot fill the memory. */
export async function decompress(coding: string, read: () => Promise<Buffer>, limits: RequestLimits): Promise<Buffer> {
  const decompressor = DECOMPRESSORS.get(coding)
  if (!decompressor) {
    throw new HttpUnsupportedMediaType(
      `The Content-Encoding "${coding}" is not supported. Use gzip, deflate, br or none.`,
      {
        headers: { 'accept-encoding': 'gzip, deflate, br' },
      },
    )
  }
  const bytes = await read()
  if (bytes.length === 0) return bytes
  try {
    return await decompressor(bytes, { maxOutputLength: Math.min(limits.bodySize, 2 ** 31 - 1) })
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') throw bodyTooLarge(limits)
    throw new HttpBadRequest(`The request body is not valid ${coding}.`, { cause })
  }
}
