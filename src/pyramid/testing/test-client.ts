import { AssertionError } from 'node:assert'
import { CookieJar } from './cookie-jar.ts'
import { fetchableOf, type Fetchable } from './fetchable.ts'
import { encodePayload, withQuery, type Fields, type Payload } from './fields.ts'

export interface TestClientOptions {
  /** `http://localhost` by default. */
  baseUrl?: string | URL | undefined
  /** Sent with every request. */
  headers?: RequestInit['headers']
  followRedirects?: boolean | undefined
}

export interface TestRequestInit extends RequestInit, Payload {
  query?: Fields | undefined
  /** The status that the answer must have. */
  status?: number | undefined
}

const MOST_REDIRECTS = 20
const isRedirect = (response: Response): boolean =>
  [301, 302, 303, 307, 308].includes(response.status) && response.headers.has('location')

/** Sends requests to an app in this process, and keeps its cookies between them. It never opens a connection. */
export class TestClient {
  readonly cookies: CookieJar
  /** Sent with every request. */
  readonly headers: Headers
  readonly #app: object
  #fetchable: Promise<Fetchable> | undefined
  readonly #base: URL
  readonly #redirect: 'follow' | 'manual'

  /** `app` is an env from `bootstrap()`, an app of any supported framework, anything with `fetch`, or a promise of one. */
  constructor(app: object, options: TestClientOptions = {}) {
    this.#app = app
    this.#base = new URL(options.baseUrl ?? 'http://localhost')
    this.#redirect = options.followRedirects ? 'follow' : 'manual'
    this.cookies = new CookieJar(this.#base)
    this.headers = new Headers(options.headers)
  }

  get = this.#sender('GET')
  head = this.#sender('HEAD')
  post = this.#sender('POST')
  put = this.#sender('PUT')
  patch = this.#sender('PATCH')
  delete = this.#sender('DELETE')
  options = this.#sender('OPTIONS')

  /** A redirect is the answer, unless `redirect` is `follow`. One to another host is never followed. */
  async fetch(path: string | URL, init: TestRequestInit = {}): Promise<Response> {
    const { query, form, json, status, redirect = this.#redirect, ...plain } = init
    const encoded = encodePayload({ form, json })
    const headers = new Headers(this.headers)
    if (encoded) headers.set('content-type', encoded.type)
    for (const [name, value] of new Headers(plain.headers)) headers.set(name, value)
    let body = encoded?.body ?? plain.body ?? null
    let method = plain.method?.toUpperCase() ?? (body === null ? 'GET' : 'POST')
    let url = this.#urlOf(withQuery(String(path), query))

    for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
      const response = await this.#send(url, { ...plain, method, headers, body })
      const next = redirect === 'follow' && isRedirect(response) && new URL(response.headers.get('location')!, url)
      if (!next || next.hostname !== url.hostname) return expecting(status, response, `${method} ${url}`)
      await response.body?.cancel()
      if (response.status === 303 ? method !== 'HEAD' : response.status < 303 && method === 'POST') {
        method = 'GET'
        body = null
        headers.delete('content-type')
      }
      url = next
    }
    throw new Error(`${path} redirects more than ${MOST_REDIRECTS} times.`)
  }

  /** Gets the page that a redirect leads to. */
  async follow(response: Response, init?: TestRequestInit): Promise<Response> {
    if (!isRedirect(response))
      throw new AssertionError({ message: `Expected a redirect, but the status is ${response.status}.` })
    return this.get(new URL(response.headers.get('location')!, response.url || this.#base), init)
  }

  #sender(method: string): (path: string | URL, init?: TestRequestInit) => Promise<Response> {
    return (path, init) => this.fetch(path, { ...init, method })
  }

  /** `//a` is a path here, as it is to a server. */
  #urlOf(path: string): URL {
    return path.startsWith('/') ? new URL(this.#base.origin + path) : new URL(path, this.#base)
  }

  async #send(url: URL, init: RequestInit): Promise<Response> {
    const request = new Request(url, { duplex: 'half', ...init, redirect: 'manual' })
    const cookie = [request.headers.get('cookie'), this.cookies.headerFor(url)].filter(Boolean).join('; ')
    if (cookie) request.headers.set('cookie', cookie)
    // As a browser does; the CSRF check asks for it over HTTPS.
    const namesOrigin = request.headers.has('origin') || request.headers.has('referer')
    if (!namesOrigin && request.method !== 'GET' && request.method !== 'HEAD') request.headers.set('origin', url.origin)
    const response = await (await (this.#fetchable ??= fetchableOf(this.#app))).fetch(request)
    for (const header of response.headers.getSetCookie()) this.cookies.receive(url, header)
    return response.url ? response : Object.defineProperty(response, 'url', { value: url.href })
  }
}

async function expecting(status: number | undefined, response: Response, what: string): Promise<Response> {
  if (status === undefined || response.status === status) return response
  const message = `${what} answered ${response.status}, not ${status}:\n${(await response.text()).slice(0, 1000)}`
  throw new AssertionError({ message, actual: response.status, expected: status, operator: 'strictEqual' })
}
