import { readFileSync } from 'node:fs'
import { messageOf } from '../../base/index.ts'

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EACCES: 'permission is denied',
  EISDIR: 'it is a folder',
}

/** A file's text without its byte order mark, and with `\n` ending every line. */
export function readText(file: string): string {
  const bytes = readFileSync(file)
  if (bytes[0] === 0xfe && bytes[1] === 0xff && bytes.length % 2 === 0) bytes.swap16()
  const text = bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8')
  return text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n')
}

export function whyUnreadable(error: unknown): string {
  return REASONS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error)
}
