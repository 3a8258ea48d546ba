import {
  HttpClientError,
  HttpException,
  HttpServerError,
  type HttpExceptionInit,
  type HttpRedirectInit,
} from './exception.ts'
import * as statuses from './statuses.ts'

export { HttpClientError, HttpError, HttpException, HttpRedirect, HttpServerError } from './exception.ts'
export type { HttpExceptionInit } from './exception.ts'
export * from './statuses.ts'

/** The exception for a status. The further arguments are those of its class: for a redirect, first the location. */
export function httpException(
  status: number,
  first?: string | HttpExceptionInit | HttpRedirectInit,
  init?: HttpExceptionInit,
): HttpException {
  if (!Number.isInteger(status) || status < 200 || status > 599) throw new RangeError(`${status} is no HTTP status.`)
  const known = Object.values(statuses).find(each => each.status === status)
  const Class = known ?? (status >= 500 ? HttpServerError : status >= 400 ? HttpClientError : HttpException)
  return new Class(first as string, { ...init, status })
}

export { httpException as exceptionResponse }
