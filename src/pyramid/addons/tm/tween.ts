import { setTimeout as sleep } from 'node:timers/promises'
import { HttpException, type Handler, type HttpRequest, type HttpResponse, type TweenFactory } from '../../../index.ts'
import { isRetryable } from './transaction-manager.ts'

const LONGEST_PAUSE_MS = 200

export interface TweenOptions {
  attempts: number
  veto: ((request: HttpRequest, response: HttpResponse) => unknown) | undefined
  isActive: ((request: HttpRequest) => unknown) | undefined
}

export function transactionTween({ attempts, veto, isActive }: TweenOptions): TweenFactory {
  async function shouldCommit(request: HttpRequest, response: HttpResponse): Promise<boolean> {
    const asked = response.headers.get('x-tm')
    response.headers.delete('x-tm')
    if (request.tm.isDoomed || (await veto?.(request, response))) return false
    return asked === null ? response.status < 400 : asked === 'commit'
  }

  async function settle(request: HttpRequest, response: HttpResponse): Promise<void> {
    await ((await shouldCommit(request, response)) ? request.tm.commit() : request.tm.abort())
  }

  async function runOnce(handler: Handler, request: HttpRequest): Promise<HttpResponse> {
    let response: HttpResponse
    try {
      response = await handler(request)
    } catch (thrown) {
      // A redirect means success, whether the view returns it or throws it.
      if (thrown instanceof HttpException && thrown.status < 400) await settle(request, thrown)
      throw thrown
    }
    await settle(request, response)
    return response
  }

  return handler =>
    async function tm(request) {
      if (isActive && !(await isActive(request))) return handler(request)
      const restore = request.checkpoint()
      for (let attempt = 1; ; attempt++) {
        const manager = Object.assign(request.tm, { attempt })
        const commitsBefore = manager.commits
        try {
          return await runOnce(handler, request)
        } catch (error) {
          await manager.abort()
          // What a view has committed by itself must not be done twice.
          if (attempt >= attempts || manager.commits > commitsBefore || !isRetryable(error)) throw error
        }
        // A random pause, so that the requests which collided do not collide again.
        await sleep(Math.random() * Math.min(5 * 2 ** attempt, LONGEST_PAUSE_MS))
        await restore()
      }
    }
}
