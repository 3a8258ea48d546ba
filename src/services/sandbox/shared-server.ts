// In the sandbox all connections to a database are one, with one transaction that is never committed.
import type { Socket } from 'node:net'
import type { Wire } from '../connection.ts'

/** How long one of the app's transactions may sit idle before another connection is let in: it may be waiting for that. */
const IDLE_MS = 500

/** Gives the connections the server in turn. One that has a transaction open keeps it. */
export class SharedServer {
  readonly server: Wire
  #holder: object | undefined
  #isBusy = false
  #idleTimer: NodeJS.Timeout | undefined
  #savepoints = 0
  readonly #waiting: { owner: object; start(): void }[] = []

  constructor(server: Wire) {
    this.server = server
    ;(server.stream as Socket).unref()
  }

  newSavepoint(): string {
    return `p_sandbox_${++this.#savepoints}`
  }

  /** `keeps` says, when the work is done, whether the owner has a transaction open. */
  async inTurn<T>(owner: object, work: () => Promise<T>, keeps: () => boolean): Promise<T> {
    await new Promise<void>(start => {
      this.#waiting.push({ owner, start })
      this.#startNext()
    })
    ;(this.server.stream as Socket).ref()
    try {
      return await work()
    } finally {
      ;(this.server.stream as Socket).unref()
      this.#isBusy = false
      if (keeps()) this.#holder ??= owner
      else if (this.#holder === owner) this.#holder = undefined
      this.#startNext()
    }
  }

  #startNext(isOverdue = false): void {
    clearTimeout(this.#idleTimer)
    if (this.#isBusy || this.#waiting.length === 0) return
    const index = isOverdue || !this.#holder ? 0 : this.#waiting.findIndex(({ owner }) => owner === this.#holder)
    if (index < 0) return void (this.#idleTimer = setTimeout(() => this.#startNext(true), IDLE_MS))
    this.#isBusy = true
    this.#waiting.splice(index, 1)[0]!.start()
  }
}

/** The first connection for a key logs in, and those that come meanwhile wait to see whether it could. */
export class Logins<Login> {
  readonly #byKey = new Map<string, Promise<Login | undefined>>()

  async share(key: string, logIn: () => Promise<Login>): Promise<{ login: Login; isFirst: boolean }> {
    for (let known; (known = this.#byKey.get(key));) {
      const login = await known
      if (login) return { login, isFirst: false }
    }
    const made = logIn()
    this.#byKey.set(
      key,
      made.catch(() => void this.#byKey.delete(key)),
    )
    return { login: await made, isFirst: true }
  }
}
