import type { Server } from 'node:http'
import { createRequire } from 'node:module'
import type { Socket } from 'node:net'
import type * as Undici from 'undici'
import { realFetch } from '../../base/unmocked.ts'
import { connectInMemory } from './memory-socket.ts'

export interface InMemoryClient {
  /** Sends every request to the server, whatever its origin. */
  dispatcher: Undici.Dispatcher
  fetch(input: string | URL | Request, init?: RequestInit): Promise<Response>
}

/** Loads undici, which takes longer than all the rest of a command, so call it on first use. */
export function inMemoryClient(server: Server, baseUrl: string): InMemoryClient {
  const { Agent } = createRequire(import.meta.url)('undici') as typeof Undici
  const dispatcher = new Agent({
    headersTimeout: 0,
    bodyTimeout: 0,
    // undici hangs if its connector calls back at once.
    connect: (origin, connected) =>
      void Promise.resolve().then(() => connected(null, connectInMemory(server, origin) as unknown as Socket)),
  })
  return {
    dispatcher,
    // The global fetch, so that the caller's Request, FormData and Response are the classes in use.
    fetch(input, init) {
      const target = typeof input === 'string' ? under(baseUrl, input) : input
      const host = new Headers(init?.headers ?? (input instanceof Request ? input.headers : undefined)).get('host')
      // Fetch drops a Host header, but here it is the only way to say which site is meant.
      const via = host
        ? dispatcher.compose(next => (options, handler) => next(withHost(options, host), handler))
        : dispatcher
      return realFetch(target, { duplex: 'half', ...init, dispatcher: via } as unknown as RequestInit)
    },
  }
}

function withHost(options: Undici.Dispatcher.DispatchOptions, host: string): Undici.Dispatcher.DispatchOptions {
  return { ...options, headers: { ...(options.headers as Record<string, string>), host } }
}

/** A path from the root stays one, even `//x`; any other is relative to the base. */
function under(baseUrl: string, input: string): URL {
  const base = new URL(baseUrl.endsWith('/') ? baseUrl : `${baseUrl}/`)
  return input.startsWith('/') ? new URL(base.origin + input) : new URL(input, base)
}
