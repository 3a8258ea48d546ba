import type { Place, Site } from '../../../base/index.ts'
import type { HttpResponse } from '../../../http/index.ts'
import type { Tracer } from '../../../model/index.ts'
import { after, attempt, type MaybePromise } from '../maybe.ts'

const responsesSeen = new WeakSet<HttpResponse>()

/** A place without a line, such as a deployment file, is no site. */
export function siteOf(place: Place | null): Site | null {
  if (place && 'column' in place) return place as Site
  return place?.line === undefined ? null : { file: place.file, line: place.line, column: 1 }
}

export function traced(
  tracer: Tracer,
  { name, kind, place }: { name: string; kind: string; place: Place | null },
  run: () => MaybePromise<HttpResponse>,
): MaybePromise<HttpResponse> {
  const span = tracer.enter({ name, kind, site: siteOf(place) })
  function leave(response: HttpResponse): HttpResponse {
    if (kind === 'tween' && responsesSeen.has(response)) span.passed()
    else span.answered()
    responsesSeen.add(response)
    return response
  }
  return attempt(
    () => after(run(), leave),
    error => {
      span.threw(error)
      throw error
    },
  )
}
