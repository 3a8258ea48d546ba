// A request's body as data, by its content type.
import { messageOf } from '../../../base/index.ts'
import { HttpBadRequest, HttpException, type HttpRequest } from '../../../index.ts'
import { unflatten } from './form-keys.ts'
import type { Format, InputOptions, Parser } from './options.ts'
import { checkDepth, type Limits } from './tree.ts'

const FORM_TYPES = ['application/x-www-form-urlencoded', 'multipart/form-data']
const FORMAT_OF_TYPE = /^(?:(?:application|text)\/(?:x-)?|[^/]+\/.+\+)(json|yaml|xml)$/
const DECLARED_ENCODING = /^<\?xml[^>]*\sencoding\s*=\s*["'](?!utf-?(?:8|16))([\w-]+)/i

export function mayHaveBody({ headers }: HttpRequest): boolean {
  const length = headers.get('content-length')
  return length === null ? headers.has('transfer-encoding') || headers.has('content-type') : Number(length) > 0
}

/** XML may name its own encoding, which holds where the header names none. */
async function xmlText(request: HttpRequest): Promise<string> {
  const bytes = await (await request.openBodyReader()).content()
  const encoding = DECLARED_ENCODING.exec(bytes.toString('latin1', 0, 200))?.[1]
  if (!encoding || /;\s*charset\s*=/i.test(request.headers.get('content-type')!)) return request.text()
  const decoder = new TextDecoder(encoding, { fatal: true })
  return decoder.decode(bytes, { stream: true }) + decoder.decode()
}

async function parse(
  request: HttpRequest,
  format: Format,
  custom: Parser | undefined,
  limits: Limits,
): Promise<unknown> {
  if (format === 'json') return custom ? custom(await request.text()) : request.json()
  if (format === 'yaml') {
    const text = await request.text()
    return custom ? custom(text) : (await import('./yaml.ts')).parseYaml(text, limits)
  }
  const { parseXml, domToData } = await import('./xml.ts')
  const text = await xmlText(request)
  return custom ? domToData(await custom(text), limits) : parseXml(text, limits)
}

/** `undefined` when there is no body, or one that the settings say to pass over. */
export async function readPayload(request: HttpRequest, options: InputOptions, limits: Limits): Promise<unknown> {
  const type = (request.headers.get('content-type') ?? '').split(';', 1)[0]!.trim().toLowerCase()
  if (FORM_TYPES.includes(type)) return unflatten(await request.form(), limits)
  const format = FORMAT_OF_TYPE.exec(type)?.[1] as Format | undefined
  const isKnown = format !== undefined && options.formats.has(format)
  if (!isKnown && !options.failUnknown) return undefined
  if ((await request.bytes()).length === 0) return undefined
  if (!isKnown) {
    const accepted = ['a form', ...Array.from(options.formats.keys(), name => name.toUpperCase())].join(', ')
    throw new HttpBadRequest(
      `${type ? `The Content-Type "${type}" is not supported` : 'The body has no Content-Type'}. Send one of: ${accepted}.`,
    )
  }
  try {
    const custom = options.formats.get(format)
    const payload = await parse(request, format, custom, limits)
    // Our parsers count the levels as they read, but aliases can add more.
    if (custom || format === 'yaml') checkDepth(payload, `The ${format.toUpperCase()} body`, limits)
    return payload
  } catch (cause) {
    if (cause instanceof HttpException) throw cause
    throw new HttpBadRequest(`The request body is not valid ${format.toUpperCase()}: ${messageOf(cause)}`, { cause })
  }
}
