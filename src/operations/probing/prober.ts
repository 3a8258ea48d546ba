// The tracer under which an app is probed: it keeps each request from its handler, and notes how far it got.
import { AsyncLocalStorage } from 'node:async_hooks'
import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import { identityOf } from '../../analysis/access/targets.ts'
import type { Outcome, ProbeRequest, SeenStep } from '../../analysis/access/types.ts'
import { messageOf } from '../../base/index.ts'
import type { Span, Step, Tracer } from '../../model/index.ts'
import { holdExit, holdOwnSignals } from '../../process/exit.ts'
import type { DatabaseKind, Services } from '../../services/index.ts'
import { exchangeRaw } from './raw-exchange.ts'

const PATIENCE_MS = 3000
/** For a layer that has hung before: every route behind it would otherwise take the whole time. */
const SHORT_PATIENCE_MS = 150
const ignore = (): void => {}
const IDLE_SPAN: Span = { passed: ignore, answered: ignore, threw: ignore }
/** Thrown at a layer that calls `process.exit`, which must not go on. */
const EXITED = new Error('The process would have exited.')

interface Run {
  request: ProbeRequest
  outcome: Outcome
  /** The steps that have not left, the innermost last. */
  open: SeenStep[]
  /** How often each layer has been entered. */
  counts: Map<string, number>
  isOver: boolean
  end(fault?: string): void
}

const comesAfterHandler = ({ kind }: Step): boolean => /^(?:error-handler|not-found)/.test(kind)

function tokenAmong(args: unknown[]): string | undefined {
  for (const holder of args as { csrfToken?: unknown; generateCsrf?: unknown; state?: { _csrf?: unknown } }[]) {
    const generate = holder?.csrfToken ?? holder?.generateCsrf
    const token: unknown = typeof generate === 'function' ? generate.call(holder) : holder?.state?._csrf
    if (typeof token === 'string') return token
  }
  return undefined
}

export class Prober implements Tracer {
  readonly steers = true
  readonly #context = new AsyncLocalStorage<Run>()
  readonly #hanging = new Set<string>()
  #current: Run | undefined
  #server: Server | undefined
  #clients = 0

  /** From now on the app reaches no service, and nothing that it does ends the process. */
  begin(server: Server, services: Services, readOnly: DatabaseKind[]): void {
    if (this.#server) return
    this.#server = server
    services.seal(readOnly)
    services.listen(event => {
      const run = this.#current
      if (event.type === 'read') run?.outcome.reads.push(...event.names)
      else if (event.type === 'write' && run) run.outcome.wrote = true
      else if (event.type === 'blocked' && run?.open.length) run.open.at(-1)!.wasBlocked = true
    })
    const blame = (fault: string): void => this.#runInView()?.end(fault)
    const onExit = (call: string): never => {
      blame(`called ${call}`)
      throw EXITED
    }
    holdExit(onExit)
    holdOwnSignals(onExit)
    const onError = (error: unknown): void => blame(`would have ended the process: ${messageOf(error).split('\n')[0]}`)
    for (const event of ['uncaughtException', 'unhandledRejection'] as const)
      process.removeAllListeners(event).on(event, onError)
    server.prependListener('request', (req: IncomingMessage, _res: ServerResponse) => this.#watchHeaders(req))
  }

  #runInView(): Run | undefined {
    return this.#context.getStore() ?? this.#current
  }

  #watchHeaders(req: IncomingMessage): void {
    const run = this.#current
    if (!run || req.method === 'GET') return
    const note = (target: object, name: string | symbol): unknown => {
      const step = run.open.at(-1)
      if (step && typeof name === 'string' && !(name in target)) (step.sought ??= []).push(name)
      return Reflect.get(target, name)
    }
    req.headers = new Proxy<IncomingMessage['headers']>(req.headers, { get: note })
  }

  enter(step: Step, args: unknown[] = []): Span {
    const run = this.#runInView()
    const isHandler = step.kind === 'handler' || step.kind === 'unseen'
    // A request that has been given up on, or one that the app sends itself, still runs no handler.
    if (!run || run.isOver)
      return isHandler || (run && !comesAfterHandler(step)) ? { ...IDLE_SPAN, instead: 'answer' } : IDLE_SPAN
    const { request, outcome, open, counts } = run
    const identity = identityOf(step)
    counts.set(identity, (counts.get(identity) ?? 0) + 1)
    const seen: SeenStep = { ...step, key: `${identity}\0${counts.get(identity)}` }
    // What runs on the way out, such as a hook on the response, decides nothing.
    if (outcome.reached || (outcome.stopper && outcome.stopper.outcome === 'threw' && comesAfterHandler(step)))
      return isHandler ? { ...IDLE_SPAN, instead: 'answer' } : IDLE_SPAN
    outcome.steps.push(seen)
    if (request.wantsCsrfToken) outcome.csrfToken ??= tokenAmong(args)
    const asked = request.instead?.(seen, args)
    const instead = isHandler ? 'answer' : asked
    if (instead === 'answer') {
      outcome.reached = seen
      // Some handlers would have ended the response themselves.
      setTimeout(() => run.end(), SHORT_PATIENCE_MS).unref()
    }
    if (instead) return { ...IDLE_SPAN, instead }
    if (this.#hanging.has(seen.key))
      setTimeout(() => open.at(-1) === seen && run.end('did not answer'), SHORT_PATIENCE_MS).unref()
    open.push(seen)
    const leave = (ending: SeenStep['outcome'], error?: unknown): void => {
      if (seen.outcome) return
      Object.assign(seen, { outcome: ending, error })
      open.splice(open.indexOf(seen), 1)
      if (ending !== 'passed' && !comesAfterHandler(seen)) outcome.stopper ??= seen
    }
    return {
      passed: () => leave('passed'),
      answered: () => leave('answered'),
      threw: error => leave('threw', error),
      resume: work => this.#context.run(run, work),
    }
  }

  readonly send = (request: ProbeRequest): Promise<Outcome> =>
    new Promise(resolve => {
      const outcome: Outcome = {
        steps: [],
        reached: undefined,
        stopper: undefined,
        status: null,
        headers: [],
        body: '',
        fault: undefined,
        reads: [],
        wrote: false,
        csrfToken: undefined,
      }
      const run: Run = { request, outcome, open: [], counts: new Map(), isOver: false, end }
      const timer = setTimeout(() => {
        if (run.open.length > 0) this.#hanging.add(run.open.at(-1)!.key)
        end(`did not answer within ${PATIENCE_MS / 1000} s`)
      }, PATIENCE_MS)
      let hangUp = ignore
      function end(fault?: string): void {
        if (run.isOver) return
        run.isOver = true
        clearTimeout(timer)
        // A layer that answers without saying so is the last one in, and one that a later step followed has not answered.
        const last = outcome.steps.findLast(step => !comesAfterHandler(step) && step.outcome !== 'passed')
        const isFollowed = (step: SeenStep): boolean =>
          outcome.steps.slice(outcome.steps.indexOf(step) + 1).some(later => later.kind.startsWith('not-found'))
        if (!outcome.stopper && last && run.open.includes(last) && !isFollowed(last)) outcome.stopper = last
        outcome.fault = outcome.reached ? undefined : fault
        hangUp()
        resolve(outcome)
      }
      this.#current = run
      const client = request.isFromNewClient ? ++this.#clients + 1 : 1
      const address = `127.${(client >> 16) & 255}.${(client >> 8) & 255}.${client & 255}`
      hangUp = this.#context.run(run, () =>
        exchangeRaw(this.#server!, request, address, response => {
          Object.assign(outcome, response)
          end(response ? undefined : 'closed the connection')
        }),
      )
    })
}
