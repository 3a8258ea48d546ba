// Asks the app's own matcher which route took each request of a log.
import { routeRow, type RouteRow } from '../../analysis/rows.ts'
import { selectRoutes, unknownNames, routeMatcher, type Selection } from '../../analysis/select-routes.ts'
import { appMatcher } from '../../bootstrap/same-app.ts'
import type { Candidate, Route } from '../../model/index.ts'
import type { Asked } from './index.ts'
import { readRequestLog } from '../coverage/request-log.ts'

export interface Count {
  requests: number
  /** By status, and under `none` those that were never answered. */
  statuses: Record<string, number>
}

export type CoverageRow = RouteRow & Count
export type Uncounted = { method: string; path: string } & Count

export interface Coverage {
  /** Those that the app served, whether or not a route took them. */
  requests: number
  reached: number
  total: number
  /** Rounded down to a tenth. `null` where there is nothing to say: no request was seen, or no route. */
  percent: number | null
  routes: CoverageRow[]
  /** Served by the app, and taken by no route. */
  unmatched: Uncounted[]
  /** Served by something else in the command's processes, such as a mock server. */
  elsewhere: (Uncounted & { framework: string | null })[]
}

export interface CoverageAnswer {
  value: Coverage
  /** Routes may be missing from the list. */
  isIncomplete: boolean
  hints: string[]
}

export interface CoverageOptions extends Selection {
  /** That of a request log. */
  folder: string
  except?: string[] | undefined
}

function add<Key, Row extends Count>(
  rows: Map<Key, Row>,
  key: Key,
  fields: Omit<Row, keyof Count>,
  status: number | null,
): void {
  const row = rows.get(key) ?? ({ ...fields, requests: 0, statuses: {} } as Row)
  rows.set(key, row)
  row.requests++
  row.statuses[status ?? 'none'] = (row.statuses[status ?? 'none'] ?? 0) + 1
}

/** The route that answers first, and the one that it passed the request on to, where the framework told. */
function routesReached(candidates: Candidate[], lastRoute: string | undefined): Route[] {
  const [first, ...later] = candidates.filter(({ verdict }) => verdict !== 'refused').map(({ route }) => route)
  if (!first) return []
  if (lastRoute === undefined || lastRoute === '/' || !first.passesOn || first.pattern.endsWith(lastRoute))
    return [first]
  return [first, ...later.filter(({ pattern }) => pattern.endsWith(lastRoute)).slice(0, 1)]
}

const inOrder = <Row>(rows: Map<string, Row>): Row[] => [...rows.keys()].toSorted().map(key => rows.get(key)!)

export async function coverage(
  { deployment, doubts }: Pick<Asked, 'deployment' | 'doubts'>,
  { folder, except = [], ...selection }: CoverageOptions,
): Promise<CoverageAnswer> {
  const model = await deployment.model()
  const isOurs = appMatcher(deployment)
  const counts = new Map<Route, Count>()
  const unmatched = new Map<string, Uncounted>()
  const elsewhere = new Map<string, Coverage['elsewhere'][number]>()
  let requests = 0
  for (const { method, url, headers: sent, status, outline, lastRoute } of readRequestLog(folder)) {
    const headers = { ...sent, host: sent.host ?? 'localhost' }
    const path = url.replace(/\?.*/s, '')
    const address = `http://${headers.host}${path}`
    if (!isOurs(new URL(URL.canParse(address) ? address : 'http://localhost'), outline)) {
      const framework = outline?.framework ?? null
      add(elsewhere, `${path} ${method} ${framework}`, { method, path, framework }, status)
      continue
    }
    requests++
    const reached = routesReached((await model.explain({ method, url, headers })).candidates, lastRoute)
    for (const route of reached) add(counts, route, {}, status)
    if (reached.length === 0) add(unmatched, `${path} ${method}`, { method, path }, status)
  }

  const excepted = except.map(routeMatcher)
  // A route that has no handler, or takes no method, can never be reached.
  const routes = selectRoutes(model.routes(), selection)
    .filter(route => route.view !== null && route.methods.length > 0 && !excepted.some(matches => matches(route)))
    .map(route => ({ ...routeRow(route), ...(counts.get(route) ?? { requests: 0, statuses: {} }) }))
  const [reached, total] = [routes.filter(row => row.requests > 0).length, routes.length]
  const percent = requests > 0 && total > 0 ? Math.floor((reached * 1000) / total) / 10 : null
  return {
    value: { requests, reached, total, percent, routes, unmatched: inOrder(unmatched), elsewhere: inOrder(elsewhere) },
    isIncomplete: doubts().some(({ kind }) => kind === 'incomplete'),
    hints: unknownNames([...(selection.with ?? []), ...(selection.without ?? [])], model.routes()),
  }
}
