import { intercept } from '../../process/patch.ts'
import { reportUnhandled, wantsErrors } from '../common/hosting/unhandled-error.ts'
import { reportBeforeAnswering } from '../fastify/unhandled-errors.ts'
import type { NestApp } from './internals.ts'

/** The prototype of what gets every exception: it asks the user's filters, and answers by itself if none does. */
export function exceptionsHandlerOf(app: NestApp): object {
  return Object.getPrototypeOf(app.routesResolver.routerExceptionsFilter.create({}, () => {}, undefined))
}

const reporting = new WeakSet<object>()

/** An error that is no `HttpException` and that no exception filter takes is one that the app left unhandled. */
export function letErrorsOut(app: NestApp): void {
  const handler = exceptionsHandlerOf(app)
  if (reporting.has(handler)) return
  reporting.add(handler)
  intercept(handler, 'handleUnknownError', ({ args: [error, host], proceed }) => {
    const [request, response] = host.getArgs()
    const req = request?.raw ?? request
    if (!wantsErrors(req)) return proceed()
    if (response.raw) return reportBeforeAnswering(req, response, error, proceed)
    const resume = () => (response.headersSent && response.writableEnded ? undefined : proceed())
    return reportUnhandled(req, error).then(resume, resume)
  })
}
