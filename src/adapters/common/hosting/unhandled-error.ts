import { ON_ERROR, type RequestMarks } from '../../../base/keys.ts'

/** Whether a filter above the app wants to hear of this request's errors. */
export function wantsErrors(req: unknown): boolean {
  return typeof (req as RequestMarks | undefined)?.[ON_ERROR] === 'function'
}

/**
 * Hands an error that the app left unhandled to the filters above it. A filter may answer the request, so look at
 * `res.headersSent` afterwards. An error that stands for a 4xx response is an answer, not a fault, and is kept back.
 */
export async function reportUnhandled(req: unknown, error: unknown): Promise<void> {
  const { status, statusCode } = Object(error) as { status?: unknown; statusCode?: unknown }
  const code = status ?? statusCode
  if (typeof code === 'number' && code >= 400 && code < 500) return
  await (req as RequestMarks | undefined)?.[ON_ERROR]?.(error)
}
