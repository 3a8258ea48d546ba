/* oxlint-disable typescript/no-unsafe-declaration-merging -- the response's members are copied onto the exception */
import { HttpResponse, JSON_TYPE, initResponse, type HttpResponseInit, type ResponseBody } from './response.ts'

export interface HttpExceptionInit extends HttpResponseInit {
  /** In place of the default text. */
  body?: ResponseBody | undefined
  /** A value to send as the body. */
  json?: unknown
  cause?: unknown
}

export function statusLine(status: number): string {
  return `${status} ${process.getBuiltinModule('node:http').STATUS_CODES[status] ?? ''}`.trim()
}

export interface HttpException extends HttpResponse {}

/** A response that can be thrown as well as returned. */
export class HttpException extends Error {
  static status = 500
  /** What the client is told besides the status. */
  readonly detail: string | undefined

  constructor(detail?: string, init: HttpExceptionInit = {}) {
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

  constructor(location: string | URL, init?: HttpExceptionInit) {
    if (typeof location !== 'string' && !(location instanceof URL)) {
      throw new TypeError(`${new.target.name} needs the location to go to: new ${new.target.name}('/path').`)
    }
    const encoded = String(location).replace(/[^\x21-\x7e]+/g, text => encodeURIComponent(Buffer.from(text).toString()))
    super(encoded, init)
    this.location = encoded
    this.headers.set('location', encoded)
  }
}
