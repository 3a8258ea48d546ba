import { parseSetCookie } from 'cookie'

/** @internal */
export interface StoredCookie {
  name: string
  /** As it is sent. */
  value: string
  host: string
  includesSubdomains: boolean
  path: string
  secure: boolean
  httpOnly?: boolean | undefined
  expires: number
}

const isUnder = (host: string, domain: string): boolean => `.${host}`.endsWith(`.${domain}`)
const isSafe = (url: URL): boolean =>
  url.protocol === 'https:' || /^(?:localhost|127\.0\.0\.1|\[::1\])$/.test(url.hostname)

function isSentTo(url: URL, cookie: StoredCookie): boolean {
  const isHost = cookie.includesSubdomains ? isUnder(url.hostname, cookie.host) : url.hostname === cookie.host
  const isPath = url.pathname === cookie.path || url.pathname.startsWith(cookie.path.replace(/\/?$/, '/'))
  return isHost && isPath && (isSafe(url) || !cookie.secure)
}

/** Keeps cookies as a browser does: by host, path and expiry. Values are as they are sent. */
export class CookieJar implements Iterable<[string, string]> {
  readonly #base: URL
  #cookies: StoredCookie[] = []

  /** @internal */
  constructor(base: URL) {
    this.#base = base
  }

  get size(): number {
    return this.#live().length
  }

  get(name: string): string | undefined {
    return this.#live().find(cookie => cookie.name === name)?.value
  }

  has(name: string): boolean {
    return this.get(name) !== undefined
  }

  /** Replaces every cookie of this name with one for the whole site. */
  set(name: string, value: string): void {
    this.delete(name)
    const scope = { host: this.#base.hostname, includesSubdomains: false, path: '/', secure: false }
    this.#cookies.push({ name, value, ...scope, expires: Infinity })
  }

  delete(name: string): void {
    this.#cookies = this.#cookies.filter(cookie => cookie.name !== name)
  }

  clear(): void {
    this.#cookies = []
  }

  *[Symbol.iterator](): IterableIterator<[string, string]> {
    for (const { name, value } of this.#live()) yield [name, value]
  }

  /** @internal */
  receive(url: URL, header: string): void {
    if (!/^[^;=]+=/.test(header)) return
    const {
      name,
      value = '',
      domain,
      path,
      secure = false,
      httpOnly,
      maxAge,
      expires,
    } = parseSetCookie(header, { decode: text => text })
    const host = domain?.toLowerCase().replace(/^\./, '') || url.hostname
    if (!isUnder(url.hostname, host)) return
    this.store({
      name,
      value,
      host,
      includesSubdomains: !!domain,
      path: path?.startsWith('/') ? path : url.pathname.replace(/\/[^/]*$/, '') || '/',
      secure,
      httpOnly,
      expires: maxAge === undefined ? (expires?.getTime() ?? Infinity) : Date.now() + maxAge * 1000,
    })
  }

  /** A cookie that replaces another keeps its place in the order. @internal */
  store(cookie: StoredCookie): void {
    const { name, host, path } = cookie
    const index = this.#cookies.findIndex(old => old.name === name && old.host === host && old.path === path)
    this.#cookies[index === -1 ? this.#cookies.length : index] = cookie
  }

  /** @internal */
  get stored(): StoredCookie[] {
    return this.#live()
  }

  /** @internal */
  headerFor(url: URL): string {
    const sent = this.#live().filter(cookie => isSentTo(url, cookie))
    sent.sort((a, b) => b.path.length - a.path.length)
    return sent.map(({ name, value }) => `${name}=${value}`).join('; ')
  }

  #live(): StoredCookie[] {
    return (this.#cookies = this.#cookies.filter(cookie => cookie.expires > Date.now()))
  }
}
