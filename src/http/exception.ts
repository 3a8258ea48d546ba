/* oxlint-disable typescript/no-unsafe-declaration-merging -- the response's members are copied onto the exception */
import { encodeUrl } from './encode.ts'
import { HttpResponse, JSON_TYPE, initResponse, type HttpResponseInit, type ResponseBody } from './response.ts'

export interface HttpExceptionInit extends HttpResponseInit {
  /** What the client is told besides the status. */
  detail?: string | undefined
  /** In place of the default text. */
  body?: ResponseBody | undefined
  /** A value to send as the body. */
  json?: unknown
  cause?: unknown
}

export interface HttpRedirectInit extends HttpExceptionInit {
  location: string | URL
}

const isInit = (value: unknown): value is HttpExceptionInit =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype

function statusLine(status: number): string {
  return `${status} ${process.getBuiltinModule('node:http').STATUS_CODES[status] ?? ''}`.trim()
}

export interface HttpException extends HttpResponse {}

/** A response that can be thrown as well as returned. */
export class HttpException extends Error {
  static status = 500
  /** What the client is told besides the status. */
  readonly detail: string | undefined

  constructor(first?: string | HttpExceptionInit, more?: HttpExceptionInit) {
    const init: HttpExceptionInit = isInit(first) ? { ...first, ...more } : { detail: first, ...more }
    const { detail } = init
    const status = init.status ?? new.target.status
    super(detail ?? statusLine(status), 'cause' in init ? { cause: init.cause } : undefined)
    this.name = new.target.name
    this.detail = detail
    const text = detail ? `${statusLine(status)}\n\n${detail}\n` : `${statusLine(status)}\n`
    const body = init.json === undefined ? init.body : JSON.stringify(init.json)
    initResponse(this, body === undefined ? text : body, { ...init, status })
    if (init.json !== undefined) this.implyType(JSON_TYPE)
  }
}

const { constructor: _constructor, ...responseMembers } = Object.getOwnPropertyDescriptors(HttpResponse.prototype)
Object.defineProperties(HttpException.prototype, responseMembers as PropertyDescriptorMap)

/** Any status from 400 up. */
export class HttpError extends HttpException {}

export class HttpClientError extends HttpError {
  static override status = 400
}

export class HttpServerError extends HttpError {}

export class HttpRedirect extends HttpException {
  static override status = 302
  readonly location: string

  constructor(first: string | URL | HttpRedirectInit, more?: HttpExceptionInit) {
    const { location, ...init } = isInit(first) ? { ...first, ...more } : { ...more, location: first }
    if (typeof location !== 'string' && !(location instanceof URL)) {
      throw new TypeError(`${new.target.name} needs the location to go to: new ${new.target.name}('/path').`)
    }
    const encoded = encodeUrl(String(location))
    super(encoded, init)
    this.location = encoded
    this.headers.set('location', encoded)
  }
}
