import type { IncomingMessage, ServerResponse } from 'node:http'
import type { HttpRequest, HttpResponse } from '../../../http/index.ts'

export type NodeListener = (req: any, res: any, next: (error?: unknown) => void) => unknown

export interface ListenerViewOptions {
  /** The listener sees `request.subpath` as its whole path. By default it sees the path within the app. */
  useSubpath?: boolean | undefined
}

/** Makes a view of a Node listener, such as an Express app, or of Connect middleware. */
export function listenerView(
  listener: NodeListener | ((req: IncomingMessage, res: ServerResponse) => unknown),
  options: ListenerViewOptions = {},
): (request: HttpRequest<any>) => Promise<HttpResponse> {
  if (typeof listener !== 'function') throw new TypeError('listenerView takes a function (req, res).')
  const view = async (request: HttpRequest): Promise<HttpResponse> =>
    (await import('./call-listener.ts')).callListener(listener, request, options)
  return Object.defineProperty(view, 'name', { value: listener.name || 'listener' })
}
