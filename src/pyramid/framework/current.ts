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

export function current(): Current | undefined {
  const { storage, stack } = currentState()
  const request = storage?.getStore()
  return request ? { registry: request.registry, request } : stack.at(-1)
}
