import { ChunkReader } from '../../../http/chunks.ts'
import { HeaderMap } from '../../../http/header-map.ts'
import type { HttpRequest, HttpResponse } from '../../../http/index.ts'
import { isStream, toWire } from '../../../http/wire.ts'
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
  // A Request's own signal follows the caller's only for as long as nothing has collected that Request.
  request.parsedParts.signal = init?.signal ?? (input instanceof Request ? input.signal : sent.signal)
  return enter(request, async () => {
    try {
      return await asFetchResponse(await respondTo(request, registry.internals.handlers!.ingress), request)
    } catch (thrown) {
      request.exception = asError(thrown)
      return asFetchResponse(failureResponse(thrown, request), request)
    }
  })
}

/** Finishes the request once the body has been read. */
async function asFetchResponse(response: HttpResponse, request: HttpRequest): Promise<Response> {
  const { status, headers, body } = toWire(response, request.method)
  const init = { status, headers: [...HeaderMap.over(headers)] }
  if (isStream(body)) return new Response(webStream(new ChunkReader(body, headers['content-length']), request), init)
  const whole = new Response(body === undefined ? null : Buffer.from(body), init)
  await finish(request)
  return whole
}

function webStream(reader: ChunkReader, request: HttpRequest): ReadableStream<Uint8Array> {
  const { signal } = request
  let onAbort: () => void
  let hasEnded = false
  async function end(): Promise<void> {
    hasEnded = true
    signal.removeEventListener('abort', onAbort)
    await enter(request, () => finish(request))
  }
  function leave(): Promise<void> {
    reader.stop()
    return end()
  }
  return new ReadableStream({
    start(controller) {
      onAbort = () => void leave().then(() => controller.error(signal.reason))
      if (signal.aborted) onAbort()
      else signal.addEventListener('abort', onAbort)
    },
    async pull(controller) {
      try {
        const chunk = await enter(request, () => reader.next())
        if (hasEnded) return
        if (chunk !== undefined) return controller.enqueue(Buffer.from(chunk))
        await end()
        controller.close()
      } catch (thrown) {
        // Stopping a Node stream fails the read that was waiting on it.
        if (hasEnded) return
        request.exception = asError(thrown)
        logFailure('The response broke off in', request, thrown)
        await end()
        throw thrown
      }
    },
    cancel: leave,
  })
}
