import type { IncomingMessage, ServerResponse } from 'node:http'
import { secretMasker } from '../base/errors/secrets.ts'
import { workScope } from '../base/work-scope.ts'
import { onOutput } from '../process/output-tap.ts'
import { unwatchedClients } from '../services/calls/index.ts'
import { entryOf, type Entry, type EntryContext } from './entry.ts'
import { Exchange } from './exchange.ts'
import { History, MOST_ENTRIES } from './history.ts'

const SETTLE_AFTER = 1000
const MOST_RUNNING = 1000
const MOST_RUNNING_SHOWN = 20

/** Records requests, and turns the latest of them into entries. */
export class Recorder {
  readonly history = new History()
  readonly #running = new Set<Exchange>()
  readonly #app: string[]
  readonly #onEntries: (entries: Entry[]) => void
  #finished: Exchange[] = []
  #count = 0
  #timer: NodeJS.Timeout | undefined

  constructor(app: string[], onEntries: (entries: Entry[]) => void) {
    this.#app = app
    this.#onEntries = onEntries
    // Also after its end, which is when most loggers write a request's line.
    onOutput(chunk => currentExchange()?.log.add(chunk))
    process.on('uncaughtExceptionMonitor', error => {
      const exchange = currentExchange()
      if (exchange) exchange.crash = error
      if (process.listenerCount('uncaughtException') > 0) return
      if (exchange) this.#finish(exchange)
      this.settle()
    })
  }

  record<T>(req: IncomingMessage, res: ServerResponse, handle: () => T): T {
    const exchange = new Exchange(++this.#count, req, res)
    // A pipelined response whose connection is lost never closes.
    if (this.#running.add(exchange).size > MOST_RUNNING) this.#finish(this.#running.values().next().value!)
    res.on('close', () => this.#finish(exchange))
    try {
      return exchange.run(handle)
    } catch (error) {
      exchange.crash = error
      this.#finish(exchange)
      throw error
    }
  }

  /** The history, and then the requests that are still running. */
  entries(): Entry[] {
    this.settle()
    return [...this.history.entries, ...this.#entriesOf([...this.#running].slice(-MOST_RUNNING_SHOWN))]
  }

  /** Moves what has finished into the history. */
  settle(): void {
    clearTimeout(this.#timer)
    this.#timer = undefined
    if (this.#finished.length === 0) return
    const entries = this.#entriesOf(this.#finished.splice(0))
    this.history.add(entries)
    this.#onEntries(entries)
  }

  #finish(exchange: Exchange): void {
    if (!this.#running.delete(exchange)) return
    if (this.#finished.push(exchange.end()) > MOST_ENTRIES) this.#finished.shift()
    if (!this.#timer) workScope.run(undefined, () => this.#settleWhenCalm())
  }

  /** Making an entry costs more than a request does, so none is made that a flood is about to push out. */
  #settleWhenCalm(): void {
    const before = this.#count
    const check = (): void => (this.#count - before > MOST_ENTRIES ? this.#settleWhenCalm() : this.settle())
    this.#timer = setTimeout(check, SETTLE_AFTER).unref()
  }

  #entriesOf(exchanges: Exchange[]): Entry[] {
    if (exchanges.length === 0) return []
    const context: EntryContext = { app: this.#app, notices: unwatchedClients(), mask: secretMasker() }
    return exchanges.flatMap(exchange => {
      try {
        return entryOf(exchange, context)
      } catch (error) {
        // What an app throws or binds may be anything, and must not take the server down.
        process.emitWarning(`The toolbar cannot show a request: ${String(error)}`)
        return []
      }
    })
  }
}

function currentExchange(): Exchange | undefined {
  const owner = workScope.getStore()?.owner
  return owner instanceof Exchange ? owner : undefined
}
