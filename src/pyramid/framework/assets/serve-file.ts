import { realpath, stat } from 'node:fs/promises'
import { basename, dirname, join } from 'node:path'
import type { Readable } from 'node:stream'
import fastifySend from '@fastify/send'
import { httpException, HttpNotFound, HttpResponse, type HttpRequest } from '../../../http/index.ts'
import { segmentsWithin } from './asset-spec.ts'
import { replacementsFor, type Source } from './overrides.ts'
import { assetsOf, type StaticFolder } from './state.ts'
import { busterFor } from './static-url.ts'
import type { StaticViewOptions } from './static-view.ts'

const HOUR = 60 * 60
const YEAR = 365 * 24 * HOUR

/** A segment can hold a slash that was sent as `%2F`. On Windows a colon names a drive or a hidden stream. */
const NO_FILE_NAME = process.platform === 'win32' ? /[\0/\\:]|[. ]$/ : /[\0/\\]|^\.\.?$/

const isHidden = (segment: string): boolean => segment.startsWith('.') && segment !== '.well-known'

async function isServable({ path, root }: Source, options: StaticViewOptions): Promise<boolean> {
  try {
    if (!(await stat(path)).isFile()) return false
    const target = await realpath(path)
    const segments = segmentsWithin(await realpath(root), target)
    if (!segments && !options.followSymlinks) return false
    // A link must not give a hidden file a name that shows.
    return options.dotfiles || !(segments ?? [basename(target)]).some(isHidden)
  } catch {
    return false
  }
}

async function findFile(
  request: HttpRequest,
  { folder }: StaticFolder,
  segments: string[],
  options: StaticViewOptions,
): Promise<string | undefined> {
  if (segments.some(segment => NO_FILE_NAME.test(segment) || (!options.dotfiles && isHidden(segment)))) return undefined
  const path = join(folder, segments.join('/'))
  for (const source of [...replacementsFor(request.registry, path), { path, root: folder }]) {
    if (await isServable(source, options)) return source.path
  }
  return undefined
}

/** The requested path as it stands, then as each cache buster that may have made it reads it. */
function* readingsOf({ registry }: HttpRequest, subpath: string[], view: StaticFolder): Generator<string[]> {
  yield subpath
  for (const [folder, buster] of assetsOf(registry).busters) {
    if (!buster.match) continue
    const segments = buster.match([...subpath])
    if (segmentsWithin(folder, join(view.folder, segments.join('/')))) yield segments
  }
}

export async function sendFile(request: HttpRequest, file: string): Promise<HttpResponse> {
  // Given `no-cache`, which is meant for caches, the library would not answer a conditional request with a 304.
  const { 'cache-control': _, ...headers } = Object.fromEntries(request.headers)
  const asked = { method: request.method, headers } as unknown as Readable
  const options = { root: dirname(file), dotfiles: 'allow', index: false, cacheControl: false } as const
  const sent = await fastifySend(asked, encodeURIComponent(basename(file)), options)
  if (sent.type !== 'file') {
    if (sent.type === 'error' && sent.statusCode === 500) throw sent.metadata.error
    const range = { 'content-range': sent.headers['Content-Range'] }
    throw sent.type === 'error' ? httpException(sent.statusCode, { headers: range }) : new HttpNotFound()
  }
  const hasBody = request.method !== 'HEAD' && sent.statusCode !== 304
  // A file that cannot be opened says so at once, perhaps before the response is read; its reader still gets the error.
  sent.stream.on('error', () => {})
  return new HttpResponse(hasBody ? sent.stream : null, {
    status: sent.statusCode,
    headers: { ...sent.headers, 'x-content-type-options': 'nosniff' },
  })
}

function cacheControlFor(isVersioned: boolean, isPrivate: boolean, { cacheMaxAge }: StaticViewOptions): string {
  const lifetime =
    cacheMaxAge === undefined ? (isVersioned ? `${YEAR}, immutable` : HOUR) : Math.floor(cacheMaxAge ?? 0)
  return `${isPrivate ? 'private' : 'public'}, max-age=${lifetime}`
}

export async function serveFile(
  request: HttpRequest,
  view: StaticFolder,
  options: StaticViewOptions,
  isPrivate: boolean,
  subpath = request.subpath,
): Promise<HttpResponse> {
  const { index = 'index.html' } = options
  const wantsFolder = request.path.endsWith('/')
  for (const segments of readingsOf(request, subpath, view)) {
    const wanted = wantsFolder ? index && [...segments, index] : segments
    const file = wanted && (await findFile(request, view, wanted, options))
    if (file) {
      if (request.method !== 'GET' && request.method !== 'HEAD') {
        throw httpException(405, { headers: { allow: 'GET, HEAD' } })
      }
      const buster = busterFor(request.registry, join(view.folder, ...wanted))
      const isVersioned =
        buster?.isCurrent?.({ file, subpath: wanted.join('/'), viewName: view.name }, request) ?? false
      const response = await sendFile(request, file)
      response.headers.set('cache-control', cacheControlFor(isVersioned, isPrivate, options))
      return response
    }
    if (!wantsFolder && index && (await findFile(request, view, [...segments, index], options))) {
      // The path as sent could begin with `//`, and so name another host.
      const location = view.routeName
        ? request.routePath(view.routeName, { ...request.matchdict, subpath })
        : request.path.replace(/^[/\\]+/, '/')
      return httpException(301, `${location.replace(/\/$/, '')}/${request.queryString && `?${request.queryString}`}`)
    }
  }
  throw new HttpNotFound()
}
