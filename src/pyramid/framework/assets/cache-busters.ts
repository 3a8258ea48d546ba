import { readFileSync, statSync } from 'node:fs'
import type { HttpRequest } from '../../../http/index.ts'

export interface Asset {
  /** The absolute path, with overrides applied. */
  file: string
  /** Its path below the static view, with forward slashes. */
  subpath: string
  /** The name of that static view. */
  viewName: string
}

/** Changes an asset's URL when the asset changes. */
export interface CacheBuster {
  /** What to put in the URL instead. */
  pregenerate(asset: Asset, request: HttpRequest): { subpath?: string; query?: Record<string, string> }
  /** Undoes `pregenerate` for a requested path that names no file. */
  match?(subpath: string[]): string[]
  /** Whether the request is for this very version, which may then be cached for good. */
  isCurrent?(asset: Asset, request: HttpRequest): boolean
}

export interface TokenOptions {
  /** In place of a hash of the content: a release number, say, or a function of the file's path. */
  token?: string | number | ((file: string) => string) | undefined
}

const hashes = new Map<string, { stamp: string; hash: string }>()

/** Empty for what is no file. A file is read again only when it has changed. */
function contentHash(file: string, algorithm: string): string {
  let stats
  try {
    stats = statSync(file)
  } catch {
    return ''
  }
  if (!stats.isFile()) return ''
  const [key, stamp] = [`${algorithm} ${file}`, `${stats.ctimeMs} ${stats.mtimeMs} ${stats.size}`]
  const known = hashes.get(key)
  if (known?.stamp === stamp) return known.hash
  const hash = process.getBuiltinModule('node:crypto').createHash(algorithm).update(readFileSync(file)).digest('hex')
  hashes.set(key, { stamp, hash })
  return hash
}

abstract class TokenCacheBuster {
  readonly #token: TokenOptions['token']

  constructor(options: TokenOptions | string = {}) {
    this.#token = typeof options === 'string' ? options : options.token
  }

  /** The token for a file. A subclass may replace this. */
  tokenize(file: string): string {
    const token = this.#token ?? contentHash(file, 'sha256').slice(0, 16)
    return String(typeof token === 'function' ? token(file) : token)
  }
}

/** `/static/site.css?x=TOKEN` */
export class QueryStringCacheBuster extends TokenCacheBuster implements CacheBuster {
  readonly #param: string

  constructor(options: (TokenOptions & { param?: string | undefined }) | string = {}) {
    super(options)
    this.#param = (typeof options === 'object' && options.param) || 'x'
  }

  pregenerate({ file }: Asset): { query?: Record<string, string> } {
    const token = this.tokenize(file)
    return token ? { query: { [this.#param]: token } } : {}
  }

  isCurrent({ file }: Asset, request: HttpRequest): boolean {
    return request.query.has(this.#param) && request.query.get(this.#param) === this.tokenize(file)
  }
}

/** `/static/TOKEN/site.css` */
export class PathSegmentCacheBuster extends TokenCacheBuster implements CacheBuster {
  pregenerate({ file, subpath }: Asset): { subpath: string } {
    const token = this.#segment(file)
    return { subpath: token ? `${token}/${subpath}` : subpath }
  }

  match(subpath: string[]): string[] {
    return subpath.length > 1 ? subpath.slice(1) : subpath
  }

  isCurrent({ file, subpath }: Asset, request: HttpRequest): boolean {
    return request.subpath.join('/') !== subpath && request.subpath[0] === this.#segment(file)
  }

  #segment(file: string): string {
    return this.tokenize(file).replace(/[\\/]|^\./g, '-')
  }
}

export class QueryStringConstantCacheBuster extends QueryStringCacheBuster {
  constructor(token: string | number, { param }: { param?: string } = {}) {
    super({ token, param })
  }
}

export class QueryStringMd5CacheBuster extends QueryStringCacheBuster {
  override tokenize(file: string): string {
    return contentHash(file, 'md5')
  }
}

export class PathSegmentMd5CacheBuster extends PathSegmentCacheBuster {
  override tokenize(file: string): string {
    return contentHash(file, 'md5')
  }
}
