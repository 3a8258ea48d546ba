import { formatPlace, type Place } from '../../base/index.ts'
import type { AppModel, Doubt, Route } from '../../model/index.ts'
import { locate, nameOf, type Finding, type Rule } from './finding.ts'
import { gateFindings, type GateOptions } from './gate.ts'
import { misplacedLayers } from './placement.ts'
import { unreachableRoutes } from './unreachable.ts'

export { RULES, type Finding, type Rule } from './finding.ts'

export interface CheckOptions extends GateOptions {
  disabled: Rule[]
  /** An address of the deployment that other machines can reach. */
  publicAddress: string | undefined
  /** Debugging aids that are switched on by a setting. */
  debuggingSettings: { name: string; place: Place }[]
  doubts: Doubt[]
  /** The user asked for stand-ins, so what was assumed fails no gate. */
  choseOffline: boolean
}

export async function findFaults(model: AppModel, options: CheckOptions): Promise<Finding[]> {
  const routes = model.routes()
  const findings = [
    ...(await unreachableRoutes(model)),
    ...routes.flatMap(incompleteRoute),
    ...(await misplacedLayers(model)),
    ...exposedAids(model, options),
    ...routes.flatMap(ignoredPermission),
    ...(await gateFindings(model, options)),
    ...options.doubts.map(doubt => doubtFinding(doubt, options)),
  ]
  return findings.filter(({ rule }) => !options.disabled.includes(rule))
}

function doubtFinding({ kind, message, site }: Doubt, options: CheckOptions): Finding {
  const fails = (options.require.length > 0 || !!options.access) && !(kind === 'assumed' && options.choseOffline)
  const advice = fails && kind === 'assumed' ? ' To accept that in a gate, use --offline.' : ''
  return {
    rule: kind,
    severity: fails ? 'error' : 'warning',
    message: message + advice,
    source: formatPlace(site),
    related: [],
  }
}

function routeFinding(rule: Rule, severity: Finding['severity'], route: Route, message: string): Finding {
  return { rule, severity, message, ...locate(route), related: [] }
}

function incompleteRoute(route: Route): Finding[] {
  if (route.origin || route.opaque) return []
  if (route.view === null) {
    return [
      routeFinding(
        'no-view',
        'warning',
        route,
        `${nameOf(route)} has no view, so it answers 404. Add one, or mark a route that only generates URLs as static.`,
      ),
    ]
  }
  if (route.methods.length > 0) return []
  return [
    routeFinding(
      'route-mismatch',
      'error',
      route,
      `${route.view} never runs: it takes none of the methods that its route ${route.pattern} does. Change either.`,
    ),
  ]
}

function ignoredPermission(route: Route): Finding[] {
  if (route.permission === null || !route.permissionIgnored) return []
  const message = `${nameOf(route)} names the permission "${route.permission}", but the app has no security policy, so anyone may use it. Set a policy.`
  return [routeFinding('ignored-permission', 'error', route, message)]
}

function exposedAids(model: AppModel, { publicAddress, debuggingSettings }: CheckOptions): Finding[] {
  if (publicAddress === undefined) return []
  const layers = model
    .chain()
    .chain.filter(layer => layer.debuggingAid)
    .map(({ name, site }) => ({ name, place: site }))
  return [...layers, ...debuggingSettings].map(({ name, place }) => ({
    rule: 'debug-in-public',
    severity: 'error',
    message: `${name} shows the app's insides, and the server binds ${publicAddress}, which other machines can reach. Switch it off, or bind 127.0.0.1.`,
    source: formatPlace(place),
    related: [],
  }))
}
