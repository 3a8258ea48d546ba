import { selectRoutes, type Selection } from '../../analysis/select-routes.ts'
import { formatPlace } from '../../base/index.ts'
import type { RouteSchemas } from '../../describe/expectations/changes.ts'
import { requestSchemasOf } from '../../describe/expectations/summary.ts'
import { isolationOf } from '../schemas/isolation.ts'
import type { Asked } from './index.ts'

/** What each method of each selected route takes. The app may be left cut off from its services. */
export async function requestSchemas(asked: Asked, selection: Selection): Promise<RouteSchemas[]> {
  const notices = new Set<string>()
  const finding = { notice: (message: string) => void notices.add(message), isolated: isolationOf(asked) }
  const found: RouteSchemas[] = []
  for (const route of selectRoutes((await asked.deployment.model()).routes(), selection)) {
    const { pattern, predicates, site } = route
    for (const method of route.methods.filter(name => !name.startsWith('!')))
      found.push({
        method,
        pattern,
        predicates,
        source: formatPlace(site),
        schemas: await requestSchemasOf(route, method, finding),
      })
  }
  for (const message of notices) asked.notice(message)
  return found
}
