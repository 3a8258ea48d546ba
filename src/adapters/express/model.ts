import { messageOf } from '../../base/index.ts'
import type { AppModel, Probe } from '../../model/index.ts'
import type { RouteEntry } from '../common/order/entries.ts'
import { orderedModel, pathnameOf, type Hit } from '../common/order/ordered-model.ts'
import { narrower } from '../common/paths/path-index.ts'
import { locator } from '../common/paths/scope.ts'
import { Flattening, type ExpressEntry } from './flatten.ts'
import { hiddenRouters } from './hidden-routers.ts'
import type { Router } from './internals.ts'
import { UNKNOWN_PATH } from './layers.ts'

function lookUp(entries: ExpressEntry[], { url, method }: Probe): Hit[] {
  const positionIn = locator(pathnameOf(url))
  const hits: Hit[] = []
  try {
    for (const entry of entries) {
      const position = positionIn(entry.scope)
      if (!position) continue
      if ('layer' in entry) {
        if ((entry.test?.(position.path) ?? true) && (entry.takes?.(method) ?? true)) hits.push({ entry })
        continue
      }
      const params = entry.match(position.path, method)
      if (!params) continue
      const unmet = entry.route.view === null ? 'has a handler' : undefined
      hits.push({ entry, params: { ...position.params, ...params }, takesMethod: entry.takes(method), unmet })
    }
  } catch (error) {
    if (!(error instanceof URIError)) throw error
    hits.push({ rejection: messageOf(error) })
  }
  return hits
}

function takes(entry: Extract<ExpressEntry, RouteEntry>, method: string, path: string): boolean {
  if (!entry.takes(method)) return false
  try {
    const position = locator(path)(entry.scope)
    return !!position && !!entry.match(position.path, method)
  } catch (error) {
    if (error instanceof URIError) return false
    throw error
  }
}

export function expressModel(root: Router, built: object[], notice: (message: string) => void): AppModel {
  const { entries } = new Flattening(root, hiddenRouters(root, built))
  if (entries.some(({ path }) => path.pattern.includes(UNKNOWN_PATH.pattern))) {
    notice(
      'This copy of Express was bundled or loaded earlier, so its mount paths are unknown. Load the app from its source.',
    )
  }
  for (const entry of entries) {
    if ('route' in entry) entry.route.takes = (method, path) => takes(entry, method, path)
  }
  const near = narrower(entries)
  return orderedModel(entries, probe => lookUp(near(pathnameOf(probe.url)), probe))
}
