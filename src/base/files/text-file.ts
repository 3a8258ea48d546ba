import { closeSync, fstatSync, openSync, readFileSync } from 'node:fs'
import { UserError, messageOf } from '../index.ts'

const MIB = 1024 * 1024

const READ_FAILURES: Record<string, [problem: string, remedy: string]> = {
  ENOENT: ['There is no such file.', 'Check its name, and the folder that it is relative to.'],
  ENOTDIR: ['There is no such file.', 'Check its name, and the folder that it is relative to.'],
  EISDIR: ['This is a folder, not a file.', 'Name a file in it.'],
  EACCES: ['The file may not be read.', 'Check its permissions.'],
}

/** A text file as editors really save it: UTF-8 or UTF-16, with or without a BOM, any line ending. Lines end in `\n`. */
export function readTextFile(file: string, { limit = 10 * MIB }: { limit?: number } = {}): string {
  return decodeText(readBytes(file, limit), file).replace(/\r\n?/g, '\n')
}

function readBytes(file: string, limit: number): Buffer {
  let descriptor: number | undefined
  try {
    descriptor = openSync(file, 'r')
    if (fstatSync(descriptor).size <= limit) return readFileSync(descriptor)
  } catch (error) {
    const known = READ_FAILURES[(error as NodeJS.ErrnoException).code ?? '']
    throw new UserError(known?.[0] ?? `The file cannot be read: ${messageOf(error)}`, {
      place: { file },
      remedy: known?.[1],
    })
  } finally {
    if (descriptor !== undefined) closeSync(descriptor)
  }
  const size = limit % MIB === 0 ? `${limit / MIB} MiB` : `${limit} bytes`
  throw new UserError(`The file is larger than the limit of ${size}.`, {
    place: { file },
    remedy: 'Split it into smaller files.',
  })
}

function encodingOf([first, second]: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le'
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be'
  return 'utf-8'
}

function decodeText(bytes: Buffer, file: string): string {
  const encoding = encodingOf(bytes)
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch {
    const text = new TextDecoder(encoding).decode(bytes)
    const line = text.slice(0, text.indexOf('\ufffd')).split('\n').length
    throw new UserError(`The text is not valid ${encoding.toUpperCase()}.`, {
      place: { file, line },
      remedy: 'Save the file as UTF-8.',
    })
  }
}

/** Source code, as leniently as Node and the TypeScript compiler read it. */
export function readSource(file: string): string {
  const bytes = readFileSync(file)
  const encoding = encodingOf(bytes)
  return encoding === 'utf-8' ? bytes.toString().replace(/^\ufeff/, '') : new TextDecoder(encoding).decode(bytes)
}
