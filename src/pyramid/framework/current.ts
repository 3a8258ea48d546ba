import type { HttpRequest } from '../../http/index.ts'
import { shared } from '../../base/keys.ts'
import type { Registry } from './registry.ts'

export interface Current {
  registry: Registry
  request: HttpRequest | undefined
}

interface CurrentState {
  /** Made by `pyramidion/current`, since tracking slows every promise in the process. */
  storage?: { getStore(): HttpRequest | undefined }
  /** Between `config.begin()` and `config.end()`. */
  stack: Current[]
}

export const currentState = (): CurrentState => shared('current', () => ({ stack: [] }))

/** The registries of the apps that have been made and not closed. */
export const openApps = (): Set<WeakRef<Registry>> => shared('openApps', () => new Set())

/** Where the process has one app, there is no doubt which is meant. */
export function onlyRegistry(): Registry | undefined {
  const [only, another] = openApps()
  return another ? undefined : only?.deref()
}

export function current(): Current | undefined {
  const { storage, stack } = currentState()
  const request = storage?.getStore()
  return request ? { registry: request.registry, request } : stack.at(-1)
}
