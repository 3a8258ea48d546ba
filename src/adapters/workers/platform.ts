// Local bindings, from the project's own wrangler.
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { messageOf } from '../../base/index.ts'
import { installedPackage } from '../../load/index.ts'
import { withRealListen } from '../../process/listening.ts'
import type { WorkerConfig } from './config.ts'

export interface Platform {
  env: Record<string, unknown>
  cf?: object
  dispose(): Promise<void>
}

interface Wrangler {
  getPlatformProxy?(options: object): Promise<Platform>
}

/** Cloudflare alone can run these, and some versions of wrangler reach it for them without being asked. */
export const REMOTE_KINDS = /^(?:ai\w*|vectorize|browser|dispatch_namespaces|mtls_certificates|vpc_\w+|media)$/

export async function startPlatform({ file, environment }: WorkerConfig): Promise<Platform> {
  const installed = installedPackage('wrangler', file)
  if (!installed) throw new Error('wrangler is not installed. Run: npm install --save-dev wrangler')
  process.env.WRANGLER_SEND_METRICS ??= 'false'
  const { NODE_ENV } = process.env
  try {
    const wrangler = createRequire(file)('wrangler') as Wrangler
    if (!wrangler.getPlatformProxy) throw new Error('it is too old to have getPlatformProxy()')
    const persist = { path: join(dirname(file), '.wrangler/state/v3') }
    const options = { configPath: file, environment, persist, remoteBindings: false }
    // Or else it fetches a sample of `request.cf` from Cloudflare, and older versions have no other way to stop that.
    process.env.NODE_ENV = 'test'
    return await withRealListen(() => wrangler.getPlatformProxy!(options))
  } catch (error) {
    const name = `wrangler ${installed.manifest.version} on Node ${process.versions.node}`
    throw new Error(`${name} did not start: ${messageOf(error).split('\n', 1)[0]}`, { cause: error })
  } finally {
    if (NODE_ENV === undefined) delete process.env.NODE_ENV
    else process.env.NODE_ENV = NODE_ENV
  }
}

/**
 * Stands for a binding until wrangler has started, as when a module keeps `env.DB` as it loads. It notes the calls
 * that are made on it, and makes them on the real binding when the result is awaited.
 */
export function deferred(get: () => Promise<unknown>, isCalled = false, holder?: () => Promise<unknown>): unknown {
  let result: Promise<unknown> | undefined
  const value = (): Promise<unknown> => (result ??= get())
  return new Proxy(() => {}, {
    get(_, key) {
      if (typeof key === 'symbol' || key === 'toJSON') return undefined
      if (key === 'then' || key === 'catch' || key === 'finally')
        return isCalled ? (...args: unknown[]) => Reflect.apply(value()[key], value(), args) : undefined
      return deferred(async () => Reflect.get(Object(await value()), key), false, value)
    },
    apply(_, _self, args: unknown[]) {
      return deferred(async () => Reflect.apply((await value()) as Function, await holder?.(), args), true)
    },
  })
}
