import { AsyncLocalStorage } from 'node:async_hooks'
import type { Configurator, HttpRequest, Registry } from '../../../index.ts'
import { shared } from '../../../base/keys.ts'

/** Shared with `config.begin()`, which pushes on the stack, and with `render`, which reads both. */
const state = shared<{
  storage?: AsyncLocalStorage<HttpRequest>
  stack: { registry: Registry; request: HttpRequest | undefined }[]
}>('current', () => ({ stack: [] }))

export function includeme(config: Configurator): void {
  const storage = (state.storage ??= new AsyncLocalStorage())
  config.addRequestWrapper((request, work) => storage.run(request, work))
}

/** The request that the calling code runs for; `undefined` outside any, or if the app does not include this module. */
export function getCurrentRequest(): HttpRequest | undefined {
  return state.storage?.getStore() ?? state.stack.at(-1)?.request
}

export function getCurrentRegistry(): Registry | undefined {
  return state.storage?.getStore()?.registry ?? state.stack.at(-1)?.registry
}
