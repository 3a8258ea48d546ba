import { formatPlace } from '../../../base/index.ts'
import type { HttpRequest } from '../../../http/index.ts'
import { decodePath } from '../../../http/path.ts'
import { debugLogger } from '../log.ts'
import { describeContext, judge, judgeViews, type Verdict } from './judge.ts'

const failed = (verdicts: Verdict[]): string =>
  verdicts
    .filter(({ ok }) => !ok)
    .map(({ text }) => text)
    .join(', ')

/** The routes that took the path but not the request, before the one that matched. */
async function refusedRoutes(request: HttpRequest): Promise<string[]> {
  const { matchdict, matchedRoute, registry } = request
  const path = decodePath(request.encodedPath)
  const reasons: string[] = []
  for (const route of registry.internals.routes.candidates(path)) {
    if (route === matchedRoute) break
    const match = route.match(path)
    if (!match) continue
    request.matchdict = match
    reasons.push(`the route ${route.name} refused: ${failed(await judge(route.predicates, request, { match, route }))}`)
  }
  request.matchdict = matchdict
  return reasons
}

export async function logRouteMatch(request: HttpRequest): Promise<void> {
  const { matchedRoute: route, matchdict, method, pathQs } = request
  const outcome = route
    ? `route matched for ${method} ${pathQs}: ${route.name}, pattern ${route.pattern}, matchdict ${JSON.stringify(matchdict)}`
    : `no route matched for ${method} ${pathQs}`
  debugLogger().debug('debug_routematch: %s', [outcome, ...(await refusedRoutes(request))].join('; '))
}

/** Logs why no view answers, and gives the same as the 404's detail. */
export async function explainNotFound(request: HttpRequest): Promise<string> {
  const { matchedRoute, viewName, subpath, method, pathQs } = request
  const views = await judgeViews(request)
  const lines = [
    `debug_notfound: no view for ${method} ${pathQs}`,
    `route: ${matchedRoute ? `${matchedRoute.name} (${matchedRoute.pattern})` : 'none matched'}`,
    `context: ${describeContext(request) ?? 'the default root'}`,
    `view name: ${JSON.stringify(viewName)}`,
    `subpath: ${JSON.stringify(subpath)}`,
    ...(await refusedRoutes(request)),
    ...views.map(
      ({ entry, verdicts }) => `the view ${entry.label} (${formatPlace(entry.place)}) refused: ${failed(verdicts)}`,
    ),
  ]
  debugLogger().debug('%s', lines.join('; '))
  return lines.join('\n')
}
