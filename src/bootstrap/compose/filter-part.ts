import type { IncomingMessage, ServerResponse } from 'node:http'
import { traceCallback } from '../../adapters/common/tracing/spans.ts'
import type { FilterNode } from '../../config/plan.ts'
import { LoadError } from '../../base/index.ts'
import { ON_ERROR, type RequestMarks } from '../../base/keys.ts'
import { getLogger } from '../../logging/index.ts'
import type { Layer, Tracer } from '../../model/index.ts'
import { mountedModel } from './mounted-model.ts'
import { beneath, enterMount, once, type Part } from './part.ts'

type Request = IncomingMessage & RequestMarks

/** Connect middleware, with what a filter may add to it. */
export interface Filter {
  (req: IncomingMessage, res: ServerResponse, next: (error?: unknown) => void): unknown
  onError?(error: unknown, req: IncomingMessage, res: ServerResponse): unknown
  close?(): unknown
  /** The prefix under which it shows the app beneath. It takes that off a URL that has it. */
  mountPrefix?: string
  debuggingAid?: boolean
}

export function checkFilter(made: unknown, node: FilterNode): Filter {
  if (typeof made === 'function') return made as Filter
  throw new LoadError(`The filter ${node.spec.text} gave no middleware.`, {
    place: node.placeOf('use'),
    remedy: 'A filter factory takes (settings, globalConfig) and returns a function (req, res, next).',
  })
}

export function filterPart(filter: Filter, node: FilterNode, inner: Part, tracer: Tracer | undefined): Part {
  const { file, line = 1 } = node.placeOf()
  const layer: Layer = {
    name: node.name,
    kind: 'filter',
    path: null,
    site: { file, line, column: 1 },
    debuggingAid: filter.debuggingAid,
  }
  const run = tracer ? (traceCallback(tracer, layer, filter, 2) as Filter) : filter
  const prefix = filter.mountPrefix ?? ''
  return {
    address: inner.address,
    listener(req: Request, res) {
      if (filter.onError) hearErrors(filter, req, res)
      attempt(req, res, () =>
        run(req, res, error =>
          error ? void fail(error, req, res) : attempt(req, res, () => inner.listener(req, res)),
        ),
      )
    },
    upgrade(req, socket, head) {
      enterMount(req, prefix, beneath(prefix, req.url!) ?? req.url!)
      return inner.upgrade(req, socket, head)
    },
    model: once(async () => mountedModel(await inner.model(), { prefix, host: null, layer })),
    firstApp: { ...inner.firstApp, prefix: prefix + inner.firstApp.prefix },
    appAt(url) {
      const found = inner.appAt(new URL(url.origin + (beneath(prefix, url.pathname) ?? url.pathname)))
      return found && { ...found, prefix: prefix + found.prefix }
    },
  }
}

/** The innermost filter hears first, and those above it for as long as none has answered. */
function hearErrors(filter: Filter, req: Request, res: ServerResponse): void {
  const above = req[ON_ERROR]
  req[ON_ERROR] = error => {
    const passUp = (): unknown => (res.headersSent ? undefined : above?.(error))
    const heard = filter.onError!(error, req, res)
    return heard instanceof Promise ? heard.then(passUp) : passUp()
  }
}

function attempt(req: Request, res: ServerResponse, work: () => unknown): void {
  try {
    const result = work()
    if (result instanceof Promise) result.catch(error => fail(error, req, res))
  } catch (error) {
    void fail(error, req, res)
  }
}

async function fail(error: unknown, req: Request, res: ServerResponse): Promise<void> {
  const { status, statusCode = status } = Object(error) as { status?: unknown; statusCode?: unknown }
  const code = typeof statusCode === 'number' && statusCode >= 400 && statusCode < 600 ? statusCode : 500
  if (code >= 500) {
    const log = getLogger('pyramidion.pipeline')
    log.error('%s %s failed', req.method, req.url, error)
    try {
      await req[ON_ERROR]?.(error)
    } catch (another) {
      log.error("A filter's onError failed", another)
    }
  }
  if (res.headersSent) return void (res.writableEnded || res.destroy())
  res.writeHead(code, { 'content-type': 'text/plain; charset=utf-8' }).end(`${code} ${res.statusMessage}\n`)
}
