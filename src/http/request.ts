import type { IncomingMessage, ServerResponse } from 'node:http'
import type { TLSSocket } from 'node:tls'
import { MOUNT } from '../base/keys.ts'
import { parseAccept, parseMediaType, qualityOf } from './accept.ts'
import { blankMessage, splitOrigin, readableOf, type BlankRequestInit, type Message } from './blank.ts'
import type { Form, RequestBody } from './body/index.ts'
import { checkQuery, limitsOf, type RequestLimits } from './body/limits.ts'
import { parseCookies } from './cookies.ts'
import { HttpBadRequest } from './exceptions.ts'
import { HeaderMap } from './header-map.ts'
import { encodePath } from './encode.ts'
import { decodePath, parseQuery, restoreSlashes } from './path.ts'
import { HttpResponse } from './response.ts'

/** A route's parameters. A `*rest` is a list, which a pattern's own type says. */
export type Matchdict = Record<string, any>

export type ResponseCallback = (request: HttpRequest, response: HttpResponse) => unknown
export type FinishedCallback = (request: HttpRequest) => unknown

const HOST = /^(?:[\w.~%-]+|\[[\da-f:.]+\])(?::\d*)?$/i
const NO_SETTINGS = Object.freeze({})

/** One request. Whatever costs time is worked out on first use. */
export class HttpRequest<Params = Matchdict, Context = any> {
  /** Node's request; a blank request has none. */
  declare readonly raw: IncomingMessage | undefined
  declare method: string
  /** Empty when no route matched. */
  declare matchdict: Params
  declare context: Context
  // Apps put members of their own on requests, so ours that they cannot see have names that they would not choose.
  /** @internal */
  declare httpMessage: Message
  /** @internal The path beneath `scriptName`, as sent. */
  declare encodedPath: string
  /** @internal */
  declare rawQuery: string
  /** @internal */
  declare nodeResponse: ServerResponse | undefined
  /** @internal */
  declare addressOverrides: { scheme?: string; host?: string; scriptName?: string; clientAddress?: string } | undefined
  /** @internal */
  declare parsedParts: {
    query?: URLSearchParams
    headers?: HeaderMap
    cookies?: HttpRequest['cookies']
    signal?: AbortSignal
  }
  /** @internal */
  declare bodyReader: Promise<RequestBody> | undefined
  /** @internal */
  declare ownResponse: HttpResponse | undefined
  /** @internal */
  declare responseCallbacks: ResponseCallback[] | undefined
  /** @internal */
  declare finishedCallbacks: FinishedCallback[] | undefined

  constructor(source: IncomingMessage | string = '/', init?: BlankRequestInit) {
    const message: Message = typeof source === 'string' ? blankMessage(source, init) : source
    let url = message.url ?? '/'
    if (url[0] !== '/' && url !== '*') url = splitOrigin(url)[1]
    const queryAt = url.indexOf('?')
    this.raw = typeof source === 'string' ? undefined : source
    this.httpMessage = message
    this.method = message.method ?? 'GET'
    this.encodedPath = queryAt === -1 ? url : url.slice(0, queryAt)
    this.rawQuery = queryAt === -1 ? '' : url.slice(queryAt + 1)
    this.matchdict = {} as Params
    this.context = undefined as Context
    this.parsedParts = {}
  }

  /** A request that no client sent, for scripts and tests. `path` lies beneath `baseUrl`. */
  static blank(path = '/', init?: BlankRequestInit): HttpRequest {
    return new this(path, init)
  }

  get headers(): HeaderMap {
    return (this.parsedParts.headers ??= HeaderMap.over(this.httpMessage.headers))
  }

  get cookies(): Record<string, string | undefined> {
    return (this.parsedParts.cookies ??= parseCookies(this.headers.get('cookie')))
  }

  /** The body's media type, in lower case and without parameters; empty if none is given. */
  get contentType(): string {
    return (this.headers.get('content-type') ?? '').split(';', 1)[0]!.trim().toLowerCase()
  }

  get isXhr(): boolean {
    return this.headers.get('x-requested-with') === 'XMLHttpRequest'
  }

  /** Of these media types, the first that the client likes best; `null` if it takes none. */
  accepts<Offer extends string>(...offers: Offer[]): Offer | null {
    const ranges = parseAccept(this.headers.get('accept'))
    const qualities = offers.map(parseMediaType).map(offer => (offer ? qualityOf(offer, ranges) : 0))
    const best = Math.max(0, ...qualities)
    return best > 0 ? offers[qualities.indexOf(best)]! : null
  }

  get queryString(): string {
    return this.rawQuery
  }

  set queryString(text: string) {
    this.rawQuery = text
    this.parsedParts.query = undefined
  }

  get query(): URLSearchParams {
    if (!this.parsedParts.query) checkQuery(this.rawQuery, this.limits)
    return (this.parsedParts.query ??= parseQuery(this.rawQuery))
  }

  get scheme(): string {
    const isSecure = (this.raw?.socket as TLSSocket | undefined)?.encrypted
    return this.addressOverrides?.scheme ?? this.httpMessage[MOUNT]?.scheme ?? (isSecure ? 'https' : 'http')
  }

  set scheme(scheme: string) {
    this.addressOverrides = { ...this.addressOverrides, scheme }
  }

  /** With its port, where the client named one. */
  get host(): string {
    if (this.addressOverrides?.host !== undefined) return this.addressOverrides.host
    const host =
      this.httpMessage[MOUNT]?.host ?? (this.headers.get(':authority') || this.headers.get('host') || 'localhost')
    if (!HOST.test(host)) throw new HttpBadRequest('The Host header names no host.')
    return host
  }

  set host(host: string) {
    this.addressOverrides = { ...this.addressOverrides, host }
  }

  /** The path that the app is mounted at, percent-encoded; empty at the root. */
  get scriptName(): string {
    return this.addressOverrides?.scriptName ?? this.httpMessage[MOUNT]?.scriptName ?? ''
  }

  set scriptName(path: string) {
    this.addressOverrides = { ...this.addressOverrides, scriptName: path.replace(/^\/*(?=.)/, '/').replace(/\/$/, '') }
  }

  get clientAddress(): string | undefined {
    return (
      this.addressOverrides?.clientAddress ?? this.httpMessage[MOUNT]?.clientAddress ?? this.raw?.socket.remoteAddress
    )
  }

  set clientAddress(clientAddress: string | undefined) {
    this.addressOverrides = { ...this.addressOverrides, clientAddress }
  }

  /** The path beneath `scriptName`, decoded. A tween may set it to send the request elsewhere. */
  get pathInfo(): string {
    return restoreSlashes(decodePath(this.encodedPath))
  }

  set pathInfo(path: string) {
    this.encodedPath = encodePath(path) || '/'
  }

  /** The whole path, percent-encoded. */
  get path(): string {
    return this.scriptName + this.encodedPath
  }

  get pathQs(): string {
    return this.rawQuery ? `${this.path}?${this.rawQuery}` : this.path
  }

  get hostUrl(): string {
    return originOf(this.scheme, this.host)
  }

  get applicationUrl(): string {
    return this.hostUrl + this.scriptName
  }

  get pathUrl(): string {
    return this.hostUrl + this.path
  }

  get url(): string {
    return this.hostUrl + this.pathQs
  }

  /** The response that a renderer fills: set its status and headers in the view. */
  get response(): HttpResponse {
    return (this.ownResponse ??= this.makeOwnResponse())
  }

  set response(response: HttpResponse) {
    this.ownResponse = response
  }

  /** Aborts when the client leaves before the response is complete. */
  get signal(): AbortSignal {
    return (this.parsedParts.signal ??= signalOf(this.nodeResponse))
  }

  get limits(): RequestLimits {
    return limitsOf(this.limitSettings())
  }

  async bytes(): Promise<Buffer> {
    return (await this.openBodyReader()).bytes()
  }

  async text(): Promise<string> {
    return (await this.openBodyReader()).text()
  }

  async json<Value = any>(): Promise<Value> {
    return (await this.openBodyReader()).json() as Value
  }

  /** Empty when the body is no form. */
  async form(): Promise<Form> {
    return (await this.openBodyReader()).form()
  }

  /** The query and the form together. */
  async params(): Promise<Form> {
    return (await this.openBodyReader()).params(this.query)
  }

  /** The body as it arrives. None of it is kept, so it can be read only once. */
  async *stream(): AsyncGenerator<Buffer> {
    yield* (await this.openBodyReader()).stream()
  }

  /** Runs once the tweens have given a response, before it is sent. */
  addResponseCallback(callback: ResponseCallback): void {
    ;(this.responseCallbacks ??= []).push(callback)
  }

  /** Runs at the very end, also after an error or when the client has left. */
  addFinishedCallback(callback: FinishedCallback): void {
    ;(this.finishedCallbacks ??= []).push(callback)
  }

  /** @internal */
  makeOwnResponse(): HttpResponse {
    return new HttpResponse()
  }

  /** @internal */
  limitSettings(): Readonly<Record<string, unknown>> {
    return NO_SETTINGS
  }

  /** @internal */
  openBodyReader(): Promise<RequestBody> {
    const { raw, httpMessage: message } = this
    return (this.bodyReader ??= import('./body/index.ts').then(({ RequestBody }) => {
      const stream = raw ?? readableOf(message)
      return new RequestBody({
        stream,
        headers: message.headers,
        settings: this.limitSettings(),
        parsed: raw && message.body,
      })
    }))
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `<HttpRequest ${this.method} ${this.scheme}://${this.addressOverrides?.host ?? this.headers.get('host')}${this.pathQs}>`
  }
}

export function originOf(scheme: string, host: string): string {
  return `${scheme}://${host.replace(scheme === 'https' ? /:443$/ : /:80$/, '')}`
}

function signalOf(res: ServerResponse | undefined): AbortSignal {
  const controller = new AbortController()
  const abortIfCutShort = (): void => void (res?.writableEnded || controller.abort())
  if (res?.destroyed) abortIfCutShort()
  else res?.once('close', abortIfCutShort)
  return controller.signal
}
