// `useSecurityHeaders()` and `enableCsrfProtection()`, which Nest 12 runs inside one nameless function of the platform.
import { userSite } from '../../base/index.ts'
import type { Layer, Probe, Tracer } from '../../model/index.ts'
import { intercept } from '../../process/patch.ts'
import { traceCallback } from '../common/tracing/spans.ts'
import type { NestApp, SecurityHook } from './internals.ts'

/** In running order, each with the member of the hook that does its work. */
const FEATURES = [
  ['useSecurityHeaders', 'headers'],
  ['enableCsrfProtection', 'crossOriginProtection'],
] as const

type Member = (typeof FEATURES)[number][1]

const layersByHook = new WeakMap<SecurityHook, Map<Member, Layer>>()

export function watchSecurity(application: object | undefined): void {
  for (const [name, member] of FEATURES) {
    intercept<NestApp>(application, name, ({ self, proceed }) => {
      const result: unknown = proceed()
      const hook = self.securityHook!
      const layer: Layer = { name, kind: 'middleware', path: null, site: userSite() }
      layersByHook.set(hook, (layersByHook.get(hook) ?? new Map()).set(member, layer))
      return result
    })
  }
}

function featuresOf({ securityHook }: NestApp): [Member, Layer][] {
  const layers = securityHook && layersByHook.get(securityHook)
  return FEATURES.flatMap(([, member]): [Member, Layer][] =>
    layers?.has(member) ? [[member, layers.get(member)!]] : [],
  )
}

export const securityLayers = (app: NestApp): Layer[] => featuresOf(app).map(([, layer]) => layer)

/** Whether `exclude` lets this request go by the layer. */
export function isExempt({ securityHook }: NestApp, layer: Layer, { method, url, headers }: Probe): boolean {
  if (!securityHook || layer !== layersByHook.get(securityHook)?.get('crossOriginProtection')) return false
  const raw = { method, url, originalUrl: url, path: url.split('?', 1)[0], headers }
  try {
    return securityHook.crossOriginProtection!.isExcluded({ ...raw, raw })
  } catch {
    // The app's own test wants more of a request than this one has, so the layer cannot be counted on.
    return true
  }
}

/** Has the hook run one feature at a time, each as a step. */
export function traceSecurity(app: NestApp, tracer: Tracer): void {
  const hook = app.securityHook
  if (!hook) return
  const { handle } = hook
  const steps = featuresOf(app).map(([member, layer]) => {
    const alone = { [member]: hook[member] }
    const run = (req: unknown, res: unknown, next: (error: unknown) => void) => next(handle.call(alone, req, res))
    return traceCallback(tracer, layer, run, 2)
  })
  hook.handle = (req, res) => {
    let failure: unknown
    for (const step of steps) if (!failure) step(req, res, (error: unknown) => (failure = error))
    return failure
  }
}
