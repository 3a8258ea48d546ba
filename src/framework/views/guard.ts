import type { HttpRequest } from '../../http/index.ts'
import type { MaybePromise } from '../maybe.ts'
import type { Registry } from '../registry.ts'
import type { ViewEntry } from './types.ts'

// Where the router meets security.

export interface Guard {
  /** What a request must have, once defaults are applied. */
  permission: string | null
  /** Throws to refuse. Undefined when there is nothing to check. */
  check: ((request: HttpRequest, context: unknown) => MaybePromise<void>) | undefined
}

export function guardOf(_registry: Registry, { options }: ViewEntry): Guard {
  return { permission: options.permission ?? null, check: undefined }
}

/** Finds out who sent a request, before any lookup. Undefined for an app without a policy. */
export function identifierOf(_registry: Registry): ((request: HttpRequest) => MaybePromise<void>) | undefined {
  return undefined
}

/** Makes a request that is being explained come from a user with these principals. */
export async function assume(_request: HttpRequest, _principals: string[]): Promise<void> {}

export async function accessOf(_request: HttpRequest, _context: unknown, _permission: string | null): Promise<{ allowed: boolean; reason: string }> {
  return { allowed: true, reason: 'the app has no security policy' }
}
