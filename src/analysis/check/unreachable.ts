// A route is reported only if the real matcher gave every sample of it to another, and that other provably takes the rest.
import { formatPlace } from '../../base/index.ts'
import type { AppModel, Candidate, Probe, Route } from '../../model/index.ts'
import { methodsToTry, takesMethod } from '../methods.ts'
import { locate, nameOf, type Finding } from './finding.ts'
import { Overlaps } from './overlaps.ts'
import { plainPath, samplePaths } from './samples.ts'
import { coversParameters, readingsOf, signatureOf, type Reading } from './segments.ts'

/** Stands for all the methods that a route for any method takes beyond the usual ones. */
const RARE_METHODS = ['HEAD', 'PURGE']

type Readings = Map<Route, Reading[] | undefined>

interface Loss {
  probe: Probe
  takers: Route[]
}

export async function unreachableRoutes(model: AppModel): Promise<Finding[]> {
  const routes = model.routes().filter(route => route.origin !== 'traversal' && route.methods.length > 0)
  const readings: Readings = new Map(routes.map(route => [route, route.shape ? readingsOf(route.shape) : undefined]))
  const overlaps = new Overlaps()
  const findings: Finding[] = []
  for (const route of routes) {
    if (passesUnseen(route)) continue
    // Only earlier routes count: a closing catch-all would otherwise send every route to the matcher.
    const own = readings.get(route)
    overlaps.add(route, own)
    if (!own || route.origin === 'framework' || route.view === null) continue
    const method = methodsToTry(route)[0] ?? 'GET'
    if (route.lacksSlash && !own.some(reading => route.takes?.(method, withSlash(plainPath(reading))) ?? true)) {
      const message = `${nameOf(route)} is never reached: no request matches "${route.lacksSlash}". Begin it with a slash.`
      findings.push({ rule: 'unreachable', severity: 'error', message, ...locate(route), related: [] })
      continue
    }
    const isContested = (reading: Reading): boolean =>
      overlaps.some(reading, other => other !== route && mayTake(other, route, method, reading))
    if (!own.every(isContested)) continue
    const losses = await lossesOf(route, model, readings)
    if (losses?.some(({ takers }) => !isSpare(route, takers[0]!))) findings.push(report(route, losses, readings))
  }
  return findings
}

const withSlash = (path: string): string => (path.startsWith('/') ? path : `/${path}`)

function mayTake(other: Route, route: Route, method: string, reading: Reading): boolean {
  if (other.takes) return other.takes(method, plainPath(reading))
  // Where routes have names, the first that matches keeps the request even if none of its views wants it.
  return takesMethod(other, method) || other.name !== route.name
}

/** One call gave both `/docs` and `/docs/`, or a package added the same path twice: there is nothing to put right. */
function isSpare(route: Route, taker: Route): boolean {
  const bare = ({ pattern }: Route): string => pattern.replace(/\/$/, '')
  if (!route.site || formatPlace(route.site) !== formatPlace(taker.site) || bare(route) !== bare(taker)) return false
  return route.site.column === taker.site!.column && (route.pattern !== taker.pattern || !!route.generated)
}

/** A folder of files, or a router that cannot be seen into, takes some requests and passes on others. */
const passesUnseen = (route: Route): boolean => (route.opaque || route.origin === 'static') && route.passesOn === true

/** Who takes each sample request, or `undefined` if any request might reach the route. */
async function lossesOf(route: Route, model: AppModel, readings: Readings): Promise<Loss[] | undefined> {
  const methods = [
    ...methodsToTry(route),
    ...(route.methods.includes('*') ? RARE_METHODS.filter(method => takesMethod(route, method)) : []),
  ]
  const query = new URLSearchParams(route.needs?.query).toString()
  const headers = Object.fromEntries(
    Object.entries({ host: 'localhost', ...route.needs?.headers }).map(([name, value]) => [name.toLowerCase(), value]),
  )
  const losses: Loss[] = []
  for (const reading of readings.get(route)!) {
    const covers = (other: Route): boolean =>
      !passesUnseen(other) &&
      other.predicates.every(text => route.predicates.includes(text)) &&
      (readings.get(other) ?? [[]]).some(wide => coversParameters(wide, reading))
    const before = losses.length
    for (const method of methods) {
      for (const path of samplePaths(reading)) {
        const probe = { method, url: query ? `${path}?${query}` : path, headers }
        const { candidates } = await model.explain(probe)
        if (candidates.every(each => each.route !== route || each.verdict === 'refused')) continue
        const takers = takersOf(route, candidates).filter(covers)
        if (takers.length === 0) return undefined
        losses.push({ probe, takers })
      }
    }
    if (losses.length === before) return undefined
  }
  return losses
}

function takersOf(route: Route, candidates: Candidate[]): Route[] {
  const index = candidates.findIndex(each => each.route === route && each.verdict !== 'refused')
  if (candidates[index]!.verdict === 'answers') return []
  const earlier = candidates.slice(0, index)
  const takers = earlier.filter(({ verdict }) => verdict !== 'refused').map(each => each.route)
  return takers.length > 0 ? takers : earlier.filter(each => each.keepsRequest).map(each => each.route)
}

function report(route: Route, losses: Loss[], readings: Readings): Finding {
  const isCertain = losses.every(({ takers }) => takers.some(taker => !taker.passesOn))
  const related = [
    ...new Set(losses.map(({ takers }) => (isCertain ? takers.find(taker => !taker.passesOn)! : takers[0]!))),
  ]
  const signature = (each: Route): string =>
    JSON.stringify([readings.get(each)?.map(reading => reading.map(signatureOf)), each.methods, each.predicates])
  const isDuplicate = related.length === 1 && signature(related[0]!) === signature(route)
  const others = related.map(each => `${nameOf(each)}${each.site ? ` (${formatPlace(each.site)})` : ''}`).join(' and ')
  const cause = isDuplicate ? `it repeats ${others}` : `${others} ${related.length > 1 ? 'take' : 'takes'} its requests`
  const remedy = isDuplicate
    ? isCertain
      ? 'Remove one of them.'
      : 'Remove one, or join them into one route.'
    : 'Add it first, or narrow the other.'
  const { method, url, headers } = losses[0]!.probe
  const needed = Object.entries(headers).filter(([name, value]) => name !== 'host' || value !== 'localhost')
  return {
    rule: isDuplicate ? 'duplicate' : 'unreachable',
    severity: isCertain ? 'error' : 'warning',
    message: `${nameOf(route)} ${isCertain ? 'is never reached' : 'is reached only if an earlier handler calls next()'}: ${cause}. ${remedy}`,
    ...locate(route),
    related: related.map(locate),
    witness: url,
    method,
    headers: Object.fromEntries(needed),
  }
}
