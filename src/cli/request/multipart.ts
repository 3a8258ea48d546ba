// curl's -F: `name=text`, `name=@file` for an upload, `name=<file` for a file's text, then `;type=…` and `;filename=…`.
import { randomBytes } from 'node:crypto'
import { createRequire } from 'node:module'
import { basename } from 'node:path'
import { UserError } from '../../base/index.ts'
import { typedBody, type Body } from '../../http/client/body.ts'
import { readInput, type Piece } from './body.ts'

const OPTION = /;\s*(?=(?:type|filename)=)/
const QUOTED = /^"((?:[^"\\]|\\.)*)"/s

const unquoted = (text: string): string => QUOTED.exec(text)?.[1]!.replace(/\\(["\\])/g, '$1') ?? text
const quoted = (text: string): string => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`

function typeOfFile(name: string): string {
  const { mime } = createRequire(import.meta.url)('@fastify/send') as { mime: { getType(name: string): string | null } }
  return mime.getType(name) ?? 'application/octet-stream'
}

async function partOf([flag, field]: Piece): Promise<Buffer[]> {
  const [, name, given] = /^([^=]*)=(.*)$/s.exec(field) ?? []
  if (name === undefined || given === undefined)
    throw new UserError(`"${field}" is not a form field.`, { remedy: 'Write -F NAME=VALUE, or -F NAME=@FILE.' })
  const disposition = `Content-Disposition: form-data; name=${quoted(name)}`
  if (flag === 'form-string') return [Buffer.from(`${disposition}\r\n\r\n${given}`)]

  const mark = /^[@<]/.exec(given)?.[0] ?? ''
  const rest = given.slice(mark.length)
  const inQuotes = QUOTED.exec(rest)?.[0] ?? ''
  const [tail = '', ...options] = rest.slice(inQuotes.length).split(OPTION)
  const value = unquoted(inQuotes) + tail
  const option = (key: string): string | undefined =>
    options.find(each => each.startsWith(`${key}=`))?.slice(key.length + 1)
  const filename = option('filename') ?? (mark === '@' ? basename(value) : undefined)
  const type = option('type')?.replace(/[\r\n]/g, '') ?? (filename && typeOfFile(unquoted(filename)))
  const head = [
    filename === undefined ? disposition : `${disposition}; filename=${quoted(unquoted(filename))}`,
    ...(type ? [`Content-Type: ${type}`] : []),
  ]
  return [Buffer.from(`${head.join('\r\n')}\r\n\r\n`), mark ? await readInput(value) : Buffer.from(value)]
}

export async function multipartBody(fields: Piece[]): Promise<Body> {
  const boundary = `${'-'.repeat(24)}${randomBytes(11).toString('hex')}`
  const chunks: Buffer[] = []
  for (const field of fields)
    chunks.push(Buffer.from(`--${boundary}\r\n`), ...(await partOf(field)), Buffer.from('\r\n'))
  chunks.push(Buffer.from(`--${boundary}--\r\n`))
  return typedBody(Buffer.concat(chunks), `multipart/form-data; boundary=${boundary}`)
}
