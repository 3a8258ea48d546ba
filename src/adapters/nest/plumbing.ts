// A platform adds functions of its own to every app, which do nothing unless they are given work.
import type { Layer } from '../../model/index.ts'
import { standIns } from '../common/naming/represented.ts'
import { recordings as fastifyRecordings } from '../fastify/recording.ts'
import type { NestApp } from './internals.ts'

const PLATFORM_FILE = /[\\/]@nestjs[\\/]platform-fastify[\\/]adapters[\\/]fastify-adapter\.js$/

/** These stand in the model beneath for the function in which the platform runs CORS and Nest's security features. */
export const CORS: Layer = { name: '@fastify/cors', kind: 'hook', stage: 'onRequest', path: null, site: null }
export const SECURITY: Layer = { name: 'security', kind: 'middleware', path: null, site: null }

function standFor(fn: Function, layer: Layer | undefined): void {
  standIns.set(fn, layer ? { role: 'layer', layer } : { role: 'plumbing' })
}

export function hidePlumbing(app: NestApp): void {
  const platform = app.getHttpAdapter()
  const instance = platform.getInstance()
  const security = app.securityHook && SECURITY
  if (platform.getType() === 'fastify') {
    for (const [fn, [added]] of fastifyRecordings.get(instance)?.hooks ?? []) {
      if (fn.name || !PLATFORM_FILE.test(added?.caller?.file ?? '')) continue
      const runsSteps = /corsHook|runRequestSteps/.test(String(fn))
      standFor(fn, runsSteps ? (platform.corsHook ? CORS : security) : undefined)
    }
    return
  }
  for (const { handle } of (instance._router ?? instance.router).stack ?? []) {
    if (String(handle).includes('this.onRequestHook')) standFor(handle, undefined)
    else if (security && String(handle).includes('= hook(request, response)')) standFor(handle, security)
  }
}
