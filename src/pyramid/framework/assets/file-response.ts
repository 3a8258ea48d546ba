import { createReadStream, statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import { callerSite } from '../../../base/index.ts'
import { HttpException, HttpNotFound, HttpResponse, type HttpRequest } from '../../../http/index.ts'
import { resolveAsset } from './overrides.ts'

export interface FileResponseOptions {
  /** With it, ranges and conditional requests are answered. */
  request?: HttpRequest<any> | undefined
  /** By default, what the file's extension stands for. */
  contentType?: string | undefined
  /** Seconds for which the file may be cached. */
  cacheMaxAge?: number | undefined
}

/** The file is opened only if the body is sent. */
async function* contentOf(file: string): AsyncGenerator<Buffer> {
  yield* createReadStream(file)
}

function typeOf(file: string): string {
  const { mime } = createRequire(import.meta.url)('@fastify/send') as typeof import('@fastify/send')
  return mime.getType(file) ?? 'application/octet-stream'
}

/** One file as a response. Any path is served, so never build it from what a client sent. A missing file is a 404. */
export class FileResponse extends HttpResponse {
  constructor(path: string, { request, contentType, cacheMaxAge }: FileResponseOptions = {}) {
    const from = callerSite(new.target)?.file ?? resolve('package.json')
    const file = resolveAsset(path, { from, registry: request?.registry })
    const stats = statSync(file, { throwIfNoEntry: false })
    if (!stats?.isFile()) throw new HttpNotFound()
    super(contentOf(file), {
      contentType: contentType ?? typeOf(file),
      headers: { 'content-length': `${stats.size}`, 'last-modified': stats.mtime.toUTCString() },
    })
    if (cacheMaxAge !== undefined) this.cacheExpires(cacheMaxAge)
    const { body } = this
    request?.addResponseCallback(async (_, response) => {
      if (response === this && this.status === 200 && this.body === body) await narrow(this, request, file)
    })
  }
}

/** Turns the whole file into the part of it, or the 304, that the request asks for. */
async function narrow(response: HttpResponse, request: HttpRequest, file: string): Promise<void> {
  const { sendFile } = await import('./serve-file.ts')
  const sent = await sendFile(request, file).catch((error: unknown) => {
    if (error instanceof HttpException) return error
    throw error
  })
  response.status = sent.status
  response.body = sent instanceof HttpException ? null : sent.body
  response.headers.delete('content-length')
  for (const [name, value] of sent.headers) if (name !== 'content-type') response.headers.set(name, value)
}
