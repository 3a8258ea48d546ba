// Middleware and error handlers that the order of registration has left without effect.
import { formatPlace } from '../../base/index.ts'
import type { AppModel, Layer, Placement, Route } from '../../model/index.ts'
import { methodsToTry } from '../methods.ts'
import { locate, nameOf, type Finding } from './finding.ts'
import { plainPath } from './samples.ts'
import { readingsOf } from './segments.ts'

const MOST_RELATED = 20

export async function misplacedLayers(model: AppModel): Promise<Finding[]> {
  const placed = model.chain().chain.flatMap(layer => (layer.placement ? [{ layer, ...layer.placement() }] : []))
  const handled = new Set(placed.flatMap(({ layer, reached }) => (layer.kind === 'error-handler' ? reached : [])))
  const findings: Finding[] = []
  for (const { layer, ...placement } of placed) {
    const { reached, missed, passesOn } = placement
    if (layer.kind === 'error-handler') {
      const unhandled =
        reached.length === 0 ? missed : layer.path === null ? missed.filter(route => !handled.has(route)) : []
      if (unhandled.length > 0)
        findings.push(
          layerFinding(
            'early-error-handler',
            layer,
            unhandled,
            'before',
            'never gets their errors. Move it below them',
          ),
        )
    } else if (!passesOn) {
      findings.push(...(await blockedRoutes(model, layer, placement)))
    } else if (reached.length === 0 && missed.some(route => !route.passesOn)) {
      findings.push(layerFinding('late-middleware', layer, missed, 'after', 'never runs for them. Move it above them'))
    }
  }
  return findings
}

function layerFinding(rule: Finding['rule'], layer: Layer, routes: Route[], order: string, effect: string): Finding {
  const which = `${nameOf(routes[0]!)}${routes.length > 1 ? ` and ${routes.length - 1} more` : ''}`
  return {
    rule,
    severity: 'warning',
    message: `${layer.name} is added ${order} the routes under ${layer.path ?? '/'} (${which}), so it ${effect}.`,
    source: formatPlace(layer.site),
    ...(layer.path !== null && { pattern: layer.path }),
    related: routes.slice(0, MOST_RELATED).map(locate),
  }
}

/** Routes behind a function that answers every request, such as a not-found handler. */
async function blockedRoutes(model: AppModel, layer: Layer, { reached, isGuess }: Placement): Promise<Finding[]> {
  const findings: Finding[] = []
  for (const route of reached) {
    const reading = route.shape && readingsOf(route.shape)?.[0]
    if (!reading) continue
    const [url, method = 'GET'] = [plainPath(reading), methodsToTry(route)[0]]
    const { candidates, chain } = await model.explain({
      method,
      url,
      headers: { host: 'localhost', ...route.needs?.headers },
    })
    const own = candidates.find(each => each.route === route)
    const isRefused = own?.predicates.some(({ ok, text }) => !ok && text.includes(layer.name))
    if (isGuess ? own?.verdict !== 'answers' || !chain.includes(layer) : !isRefused) continue
    const [fate, cause] = isGuess
      ? ['may never be', 'seems to call next() only with an error']
      : ['is never', 'never calls next()']
    const source = formatPlace(layer.site)
    findings.push({
      rule: 'unreachable',
      severity: isGuess ? 'warning' : 'error',
      message: `${nameOf(route)} ${fate} reached: ${layer.name} (${source}) comes first and ${cause}. Move that below the routes.`,
      ...locate(route),
      related: [{ pattern: layer.path ?? '/', source }],
      witness: url,
      method,
      headers: route.needs?.headers ?? {},
    })
  }
  return findings
}
