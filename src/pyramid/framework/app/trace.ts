import type { Place, Site } from '../../../base/index.ts'
import { HttpResponse } from '../../../http/index.ts'
import type { Tracer } from '../../../model/index.ts'
import { after, attempt, type MaybePromise } from '../maybe.ts'

const responsesSeen = new WeakSet<HttpResponse>()

function seen(response: HttpResponse): HttpResponse {
  responsesSeen.add(response)
  return response
}

/** A place without a line, such as a deployment file, is no site. */
export function siteOf(place: Place | null): Site | null {
  if (place && 'column' in place) return place as Site
  return place?.line === undefined ? null : { file: place.file, line: place.line, column: 1 }
}

/** `beneath` is what a tween or a decorator wraps. */
export function traced(
  tracer: Tracer,
  { name, kind, place, code }: { name: string; kind: string; place: Place | null; code?: object },
  run: () => MaybePromise<HttpResponse>,
  beneath?: () => MaybePromise<HttpResponse>,
): MaybePromise<HttpResponse> {
  const span = tracer.enter({ name, kind, site: siteOf(place), code })
  if (span.instead)
    return span.instead === 'pass' && beneath ? beneath() : seen(new HttpResponse(null, { status: 204 }))
  function leave(response: HttpResponse): HttpResponse {
    if (beneath && responsesSeen.has(response)) span.passed()
    else span.answered()
    return seen(response)
  }
  return attempt(
    () => after(run(), leave),
    error => {
      span.threw(error)
      throw error
    },
  )
}
