import type { HttpRequest } from '../../http/index.ts'
import { isStream, readChunks, toWire, type Stream, type Wire } from '../../http/wire.ts'
import { HeaderMap } from '../../http/header-map.ts'
import { asError, logFailure } from '../log.ts'
import type { Registry } from '../registry.ts'
import { enter, finish, respondTo } from './invoke.ts'
import { failureResponse } from './listener.ts'

/** Answers a Fetch request with no HTTP in between. A path alone is taken to be at `http://localhost`. */
export async function fetchFrom(
  registry: Registry,
  input: Request | string | URL,
  init?: RequestInit,
): Promise<Response> {
  const sent = new Request(
    typeof input === 'string' && input.startsWith('/') ? `http://localhost${input}` : input,
    init,
  )
  const request = registry.makeRequest(sent.url, { method: sent.method, headers: sent.headers, body: sent.body })
  request.parsedParts.signal = sent.signal
  return enter(request, async () => {
    let wire: Wire
    try {
      wire = toWire(await respondTo(request, registry.internals.handlers!.ingress), request.method)
    } catch (thrown) {
      request.exception = asError(thrown)
      wire = toWire(failureResponse(thrown, request), request.method)
    }
    const { status, headers, body } = wire
    if (!isStream(body)) await finish(request)
    const content = isStream(body) ? webStream(body, request) : body === undefined ? null : Buffer.from(body)
    return new Response(content, { status, headers: [...HeaderMap.over(headers)] })
  })
}

function webStream(stream: Stream, request: HttpRequest): ReadableStream<Uint8Array> {
  const reader = readChunks(stream)
  return new ReadableStream({
    pull: controller =>
      enter(request, async () => {
        const { done, value } = await reader.next().catch(async (thrown: unknown) => {
          logFailure('The response broke off in', request, thrown)
          await finish(request)
          throw thrown
        })
        if (!done) return controller.enqueue(Buffer.from(value))
        await finish(request)
        controller.close()
      }),
    cancel() {
      reader.stop()
      return enter(request, () => finish(request))
    },
  })
}
