import { HttpClientError, HttpException, HttpRedirect, HttpServerError } from './exception.ts'

export class HttpOk extends HttpException {
  static override status = 200
}
export class HttpCreated extends HttpException {
  static override status = 201
}
export class HttpAccepted extends HttpException {
  static override status = 202
}
export class HttpNoContent extends HttpException {
  static override status = 204
}
export class HttpResetContent extends HttpException {
  static override status = 205
}
export class HttpPartialContent extends HttpException {
  static override status = 206
}
export class HttpNotModified extends HttpException {
  static override status = 304
}

export class HttpMultipleChoices extends HttpRedirect {
  static override status = 300
}
export class HttpMovedPermanently extends HttpRedirect {
  static override status = 301
}
export class HttpFound extends HttpRedirect {
  static override status = 302
}
export class HttpSeeOther extends HttpRedirect {
  static override status = 303
}
export class HttpTemporaryRedirect extends HttpRedirect {
  static override status = 307
}
export class HttpPermanentRedirect extends HttpRedirect {
  static override status = 308
}

export class HttpBadRequest extends HttpClientError {
  static override status = 400
}
export class HttpUnauthorized extends HttpClientError {
  static override status = 401
}
export class HttpPaymentRequired extends HttpClientError {
  static override status = 402
}
export class HttpForbidden extends HttpClientError {
  static override status = 403
  /** The security policy's answer, when it was a view's permission that refused the request. */
  declare result?: { allowed: boolean; reason: string }
}
export class HttpNotFound extends HttpClientError {
  static override status = 404
}
export class HttpMethodNotAllowed extends HttpClientError {
  static override status = 405
}
export class HttpNotAcceptable extends HttpClientError {
  static override status = 406
}
export class HttpRequestTimeout extends HttpClientError {
  static override status = 408
}
export class HttpConflict extends HttpClientError {
  static override status = 409
}
export class HttpGone extends HttpClientError {
  static override status = 410
}
export class HttpLengthRequired extends HttpClientError {
  static override status = 411
}
export class HttpPreconditionFailed extends HttpClientError {
  static override status = 412
}
export class HttpPayloadTooLarge extends HttpClientError {
  static override status = 413
}
export class HttpUriTooLong extends HttpClientError {
  static override status = 414
}
export class HttpUnsupportedMediaType extends HttpClientError {
  static override status = 415
}
export class HttpRangeNotSatisfiable extends HttpClientError {
  static override status = 416
}
export class HttpExpectationFailed extends HttpClientError {
  static override status = 417
}
export class HttpUnprocessableEntity extends HttpClientError {
  static override status = 422
}
export class HttpLocked extends HttpClientError {
  static override status = 423
}
export class HttpFailedDependency extends HttpClientError {
  static override status = 424
}
export class HttpPreconditionRequired extends HttpClientError {
  static override status = 428
}
export class HttpTooManyRequests extends HttpClientError {
  static override status = 429
}
export class HttpUnavailableForLegalReasons extends HttpClientError {
  static override status = 451
}

export class HttpInternalServerError extends HttpServerError {
  static override status = 500
}
export class HttpNotImplemented extends HttpServerError {
  static override status = 501
}
export class HttpBadGateway extends HttpServerError {
  static override status = 502
}
export class HttpServiceUnavailable extends HttpServerError {
  static override status = 503
}
export class HttpGatewayTimeout extends HttpServerError {
  static override status = 504
}
export class HttpInsufficientStorage extends HttpServerError {
  static override status = 507
}
