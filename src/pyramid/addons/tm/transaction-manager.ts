import { messageOf } from '../../../base/index.ts'
import { getLogger } from '../../../index.ts'

/** A store's part in one transaction. Each method may be async. */
export interface DataManager {
  /** Throws if `commit` would fail. Every store is asked before any commits. */
  prepare?(): unknown
  commit(): unknown
  /** Called on each store that has not committed, also on one whose `prepare` or `commit` threw. */
  abort(): unknown
}

/** Someone else changed what this transaction read. The request is run again, with fresh data. */
export class ConflictError extends Error {
  override name = 'ConflictError'
  readonly retryable = true

  constructor(message = 'Another transaction changed the same data.', options?: ErrorOptions) {
    super(message, options)
  }
}

/** Some stores committed and then one failed. Running the request again would repeat what they did. */
class PartialCommitError extends Error {
  override name = 'PartialCommitError'
  readonly retryable = false
}

/** Whether an error, or one that caused it, says `retryable`. */
export function isRetryable(error: unknown): boolean {
  const seen = new Set<unknown>()
  for (let link = error; link instanceof Error && !seen.has(link); link = link.cause) {
    if ('retryable' in link) return link.retryable === true
    seen.add(link)
  }
  return false
}

/** For work whose failure must not hide the outcome of the transaction. */
async function logFailure(what: string, work: () => unknown): Promise<void> {
  try {
    await work()
  } catch (error) {
    getLogger('pyramidion.tm').error(`${what} failed`, error)
  }
}

class Transaction {
  readonly stores = new Set<DataManager>()
  readonly beforeCommit: (() => unknown)[] = []
  readonly afterCommit: (() => unknown)[] = []
  isDoomed = false
}

/** `request.tm`. It always holds a transaction: when one is committed or aborted, the next begins. */
export class TransactionManager {
  /** Which run of the request this is, from 1. */
  attempt = 1
  /** @internal How many transactions that held a store have been committed. */
  commits = 0
  #current = new Transaction()

  /** Makes a store part of the transaction. Joining twice is joining once. */
  join(store: DataManager): void {
    if (typeof store?.commit !== 'function' || typeof store.abort !== 'function') {
      throw new TypeError('request.tm.join() takes an object with commit() and abort(), and optionally prepare().')
    }
    this.#current.stores.add(store)
  }

  /** Runs `hook` when the commit begins. It may still write, join a store, or throw to abort. */
  beforeCommit(hook: () => unknown): void {
    this.#current.beforeCommit.push(hook)
  }

  /** Runs `hook` once all is committed, and not otherwise: the place to send mail. */
  afterCommit(hook: () => unknown): void {
    this.#current.afterCommit.push(hook)
  }

  /** Makes sure that this transaction is aborted, whatever the response. */
  doom(): void {
    this.#current.isDoomed = true
  }

  get isDoomed(): boolean {
    return this.#current.isDoomed
  }

  /** Commits the stores in the order they joined. If it rejects, the transaction has been aborted. */
  async commit(): Promise<void> {
    const transaction = this.#current
    let committed = 0
    try {
      for (const hook of transaction.beforeCommit) if (!transaction.isDoomed) await hook()
      if (transaction.isDoomed) throw new Error('The transaction was doomed, so it cannot be committed.')
      for (const store of transaction.stores) await store.prepare?.()
      for (const store of transaction.stores) {
        await store.commit()
        transaction.stores.delete(store)
        committed++
      }
    } catch (cause) {
      await this.abort()
      if (committed === 0) throw cause
      throw new PartialCommitError(`A store failed after ${committed} had committed: ${messageOf(cause)}`, { cause })
    }
    if (committed > 0) this.commits++
    this.#current = new Transaction()
    for (const hook of transaction.afterCommit) await logFailure('An afterCommit hook', hook)
  }

  /** Never rejects: every store is aborted, and one that fails is logged. */
  async abort(): Promise<void> {
    const { stores } = this.#current
    this.#current = new Transaction()
    for (const store of stores) await logFailure('Aborting a store', () => store.abort())
  }
}
