import type { HttpRequest } from '../../../http/index.ts'
import { runFinishedCallbacks } from '../app/invoke.ts'

export function checkpoint(request: HttpRequest): () => Promise<void> {
  const {
    bodyReader: _body,
    responseCallbacks: _response,
    finishedCallbacks: _finished,
    ...saved
  } = Object.getOwnPropertyDescriptors(request)
  const responseCallbacks = request.responseCallbacks?.slice()
  const finishedBefore = request.finishedCallbacks?.length ?? 0
  const earlier = request.ownResponse && { status: request.response.status, headers: [...request.response.headers] }

  return async () => {
    // What the abandoned run opened is released now, not at the end of the next.
    await runFinishedCallbacks(request, finishedBefore)
    for (const key of Reflect.ownKeys(request)) {
      if (key !== 'bodyReader' && key !== 'finishedCallbacks') Reflect.deleteProperty(request, key)
    }
    Object.defineProperties(request, saved as PropertyDescriptorMap)
    request.responseCallbacks = responseCallbacks?.slice()
    request.ownResponse = undefined
    if (!earlier) return
    request.response.status = earlier.status
    for (const [name, value] of earlier.headers) request.response.headers.append(name, value)
  }
}
