import { streamOf, type Chunk, type Stream } from './chunks.ts'
import { formatCookie, type CookieOptions } from './cookies.ts'
import { HeaderMap, type HeaderSource } from './header-map.ts'

/** Node's and the web's streams are async iterables. */
export type ResponseBody = Chunk | ArrayBuffer | Stream | ReadableStream | Blob | null

export interface HttpResponseInit {
  status?: number | undefined
  headers?: HeaderSource | undefined
  contentType?: string | undefined
}

export const PLAIN_TEXT = 'text/plain; charset=utf-8'
export const JSON_TYPE = 'application/json; charset=utf-8'
const RESPONSE = Symbol.for('pyramidion.response')

/** A textual media type with its charset said. */
export function withCharset(type: string): string {
  const isText = /^(?:text\/[^;]+|application\/(?:[^;]+\+)?(?:xml|javascript)|image\/svg\+xml)\s*(?:;|$)/i.test(type)
  return isText && !/;\s*charset=/i.test(type) ? `${type}; charset=utf-8` : type
}

export class HttpResponse {
  /** @internal Under Node's name, so that setting it by habit works too. */
  declare statusCode: number
  /** @internal */
  declare content: ResponseBody
  /** @internal Made on first use: most responses have no header but their type and length. */
  declare headerMap: HeaderMap | undefined
  /** @internal The type that the body or a renderer gave, which a later renderer may replace. */
  declare impliedType: string | undefined

  constructor(body: ResponseBody = null, init?: HttpResponseInit) {
    initResponse(this, body, init)
  }

  static json(value: unknown, init?: HttpResponseInit): HttpResponse {
    const response = new HttpResponse(JSON.stringify(value) ?? 'null', init)
    response.implyType(JSON_TYPE)
    return response
  }

  /** An HTTP exception must extend `Error`, and is a response all the same. */
  static [Symbol.hasInstance](value: unknown): boolean {
    return this === HttpResponse ? isHttpResponse(value) : Function.prototype[Symbol.hasInstance].call(this, value)
  }

  get status(): number {
    return this.statusCode
  }

  /** Also takes a status line, such as `'404 Not Found'`. */
  set status(status: number | `${number}${string}`) {
    const code = typeof status === 'string' ? Number(/^\d{3}(?= |$)/.exec(status)?.[0]) : status
    if (Number.isNaN(code))
      throw new RangeError(`"${status}" is no status for a response. Write a number, such as 404.`)
    this.statusCode = code
  }

  get body(): ResponseBody {
    return this.content
  }

  set body(body: ResponseBody) {
    // A stream that fails before it is read must fail the response, not the process.
    if (typeof body === 'object') (body as Partial<NodeJS.EventEmitter> | null)?.on?.('error', () => {})
    this.content = body
  }

  get headers(): HeaderMap {
    return (this.headerMap ??= HeaderMap.over(this.impliedType ? { 'content-type': this.impliedType } : {}))
  }

  /** The `Content-Type` header. */
  get contentType(): string | null {
    return this.headerMap ? this.headerMap.get('content-type') : (this.impliedType ?? null)
  }

  set contentType(type: string | null) {
    if (type === null) this.headers.delete('content-type')
    else this.headers.set('content-type', withCharset(type))
    this.impliedType = undefined
  }

  setCookie(name: string, value: string, options: CookieOptions = {}): this {
    this.headers.append('set-cookie', formatCookie(name, value, options))
    return this
  }

  deleteCookie(name: string, options: Pick<CookieOptions, 'path' | 'domain' | 'secure'> = {}): this {
    return this.setCookie(name, '', { ...options, maxAge: 0, expires: new Date(0) })
  }

  /** Sets `Cache-Control` and `Expires`; 0 forbids caching. A directive such as `{ public: true }` is added. */
  cacheExpires(seconds: number | null, directives: Record<string, boolean | number | string> = {}): this {
    const parts = seconds === null ? [] : [`max-age=${Math.floor(seconds)}`]
    if (seconds === 0) parts.push('must-revalidate', 'no-cache', 'no-store')
    for (const [name, value] of Object.entries(directives)) {
      const directive = name.replace(/[A-Z]/g, letter => `-${letter.toLowerCase()}`).replace('s-max-age', 's-maxage')
      if (value !== false) parts.push(value === true ? directive : `${directive}=${value}`)
    }
    this.headers.set('cache-control', parts.join(', '))
    if (seconds !== null) this.headers.set('expires', new Date(Date.now() + seconds * 1000).toUTCString())
    return this
  }

  /** The whole body. A stream is read to its end, and its bytes become the body. */
  async bytes(): Promise<Buffer> {
    const { body } = this
    if (body === null || typeof body === 'string' || body instanceof Uint8Array) return Buffer.from(body ?? '')
    if (body instanceof ArrayBuffer) return Buffer.from(body)
    const chunks: Uint8Array[] = []
    for await (const chunk of streamOf(body)) chunks.push(Buffer.from(chunk))
    return (this.body = Buffer.concat(chunks))
  }

  async text(): Promise<string> {
    return typeof this.body === 'string' ? this.body : (await this.bytes()).toString()
  }

  async json(): Promise<any> {
    return JSON.parse(await this.text())
  }

  /** @internal Sets the type unless the user has chosen one. */
  implyType(type: string): void {
    const chosen = this.contentType
    if (chosen !== null && chosen !== this.impliedType) return
    this.impliedType = type
    this.headerMap?.set('content-type', type)
  }
}

Object.defineProperty(HttpResponse.prototype, RESPONSE, { value: true })

export function initResponse(response: HttpResponse, body: ResponseBody, init: HttpResponseInit | undefined): void {
  if (typeof init === 'number')
    throw new TypeError(`A response takes its status among the options: { status: ${init} }.`)
  response.status = init?.status ?? 200
  response.body = body
  response.headerMap = init?.headers ? new HeaderMap(init.headers) : undefined
  response.impliedType = undefined
  if (init?.contentType) response.contentType = init.contentType
  else if (typeof body === 'string') response.implyType(PLAIN_TEXT)
}

export function isHttpResponse(value: unknown): value is HttpResponse {
  return (value as Record<symbol, unknown> | null | undefined)?.[RESPONSE] === true
}
