import type { HttpRequest } from '../../../http/index.ts'

/** Refuses a request that is blank, or that stands for another framework's app, whose registry holds only settings. */
export function inApp(request: HttpRequest): HttpRequest {
  if (request.registry?.internals) return request
  throw new TypeError(
    request.registry
      ? "This needs an app on Pyramidion's own framework, and yours is on another. Use env.app, or send a request with env.fetch()."
      : "This request belongs to no app of Pyramidion's framework. Make one with registry.makeRequest().",
  )
}
