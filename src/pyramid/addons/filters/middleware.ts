import type { IncomingMessage, ServerResponse } from 'node:http'
import type { RequestMarks } from '../../../base/keys.ts'

export type MarkedRequest = IncomingMessage & RequestMarks & { originalUrl?: string; baseUrl?: string }

/** Connect middleware, with what a pipeline and the commands look for on it. */
export interface Middleware {
  (req: MarkedRequest, res: ServerResponse, next: () => void): void
  onError?(error: unknown, req: MarkedRequest, res: ServerResponse): void
  /** Not meant for production. */
  debuggingAid?: boolean
  /** The path that it puts before the app's own, percent-encoded. */
  mountPrefix?: string
}

export type FilterSettings = Record<string, unknown>

export const textOf = (value: unknown): string | undefined =>
  value === undefined || value === null || value === '' ? undefined : String(value)
