// The few parts of Bun that an app needs in order to start.
import { readFile, stat } from 'node:fs/promises'
import { createServer } from 'node:http'
import { LoadError, userSite } from '../../base/index.ts'
import type { FetchHandler } from '../../model/index.ts'
import { fetchListener } from '../common/hosting/fetch-listener.ts'
import { servedByBun } from './index.ts'

interface ServeOptions {
  fetch?: FetchHandler
  port?: number | string
  hostname?: string
  routes?: unknown
}

export const env = process.env

export function serve(options: ServeOptions): object {
  if (options.routes || typeof options.fetch !== 'function') {
    throw new LoadError('The `routes` of Bun.serve need Bun itself, and p runs the app on Node.', {
      place: userSite(),
      remedy: "Name a module that exports the app, or give Bun.serve only the app's `fetch`.",
    })
  }
  const { port = process.env.PORT ?? 3000, hostname = 'localhost' } = options
  const listener = fetchListener((request, node) =>
    options.fetch!(request, {
      ...node,
      ...running,
      requestIP: () => ({ address: node.incoming.socket.remoteAddress }),
    }),
  )
  servedByBun.set(listener, options)
  const server = createServer(listener).listen(Number(port), options.hostname)
  const running = {
    port: Number(port),
    hostname,
    url: new URL(`http://${hostname}:${port}`),
    stop: () => server.close(),
  }
  return running
}

export function file(path: string | URL): object {
  const text = (): Promise<string> => readFile(path, 'utf8')
  return {
    text,
    json: async (): Promise<unknown> => JSON.parse(await text()),
    exists: () =>
      stat(path).then(
        found => found.isFile(),
        () => false,
      ),
    // A response takes whatever can be iterated as its body.
    async *[Symbol.asyncIterator]() {
      yield await readFile(path)
    },
  }
}
