import type { IncomingMessage, ServerResponse } from 'node:http'
import { reportUnhandled, wantsErrors } from '../common/hosting/unhandled-error.ts'
import { errorHandlerOf, keyOf, type Fastify } from './internals.ts'

export interface Reply {
  raw: ServerResponse
  sent: boolean
  statusCode: number
  send?: () => unknown
  hijack(): unknown
}

/** Tells the filters above of `error`, and then lets `answer` respond, unless one of them has. */
export function reportBeforeAnswering(req: IncomingMessage, reply: Reply, error: unknown, answer: () => void): void {
  // Fastify would end the response as soon as an async handler returns, which may be while a filter is still at work.
  reply.send = () => reply
  const resume = (): void => {
    delete reply.send
    if (reply.raw.headersSent) reply.hijack()
    else answer()
  }
  reportUnhandled(req, error).then(resume, resume)
}

/** Gives the app a default error handler of its own: Fastify's is shared by all apps. Scopes and routes inherit it. */
export function letErrorsOut(app: Fastify): void {
  const standard = errorHandlerOf(app)
  function defaultErrorHandler(error: unknown, request: { raw: IncomingMessage }, reply: Reply): void {
    const answer = (): void => standard.func!(error, request, reply)
    const isRefusal = reply.statusCode >= 400 && reply.statusCode < 500
    if (isRefusal || !wantsErrors(request.raw)) answer()
    else reportBeforeAnswering(request.raw, reply, error, answer)
  }
  Object.assign(app, { [keyOf(app, 'fastify.errorHandler')!]: { ...standard, func: defaultErrorHandler } })
}
