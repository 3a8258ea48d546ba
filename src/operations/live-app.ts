// An app that stays loaded in a child process, and is loaded again whenever what it rests on has changed.
import { isUserError } from '../base/index.ts'
import { ChildApp } from './opening/child-app.ts'
import { Dependencies } from './opening/dependencies.ts'
import { openApp, type OpenedApp } from './opening/open-app.ts'
import type { OpenOptions } from './opening/options.ts'

const OUTPUT_KEPT = 4000

export class LiveApp {
  readonly #options: OpenOptions
  #app: OpenedApp | undefined
  #dependencies = new Dependencies()
  /** What the load said holds for each of its answers. */
  #ofLoad: string[] = []
  #said: string[] = []
  #printed = ''

  constructor(options: OpenOptions) {
    this.#options = options
  }

  /** One use at a time. `notice` hears all that qualifies the answer, and after a failure what the app printed last. */
  async use<T>(work: (app: OpenedApp) => Promise<T>, notice: (message: string) => void): Promise<T> {
    this.#printed = ''
    try {
      const app = await this.#current()
      this.#said = []
      return await work(app)
    } catch (error) {
      if (this.#printed.trim() && !(isUserError(error) && error.exitCode === 2))
        this.#said.push(`The app printed:\n${this.#printed.trimEnd()}`)
      throw error
    } finally {
      for (const message of new Set([...this.#ofLoad, ...this.#said.splice(0)])) notice(message)
    }
  }

  async #current(): Promise<OpenedApp> {
    // What the child said of its files just before its last answer may not have been read yet.
    await new Promise(resolve => setImmediate(resolve))
    const app = this.#app
    if (app && !(app.inner instanceof ChildApp && app.inner.hasEnded) && !this.#dependencies.changed()) return app
    await this.close()
    this.#dependencies = new Dependencies()
    this.#ofLoad = []
    const notice = (message: string): void => void this.#said.push(message)
    const output = (_: unknown, chunk: Buffer): void =>
      void (this.#printed = (this.#printed + chunk.toString()).slice(-OUTPUT_KEPT))
    this.#app = await openApp(
      this.#options,
      { notice, urgent: notice, output, onFile: this.#dependencies.add },
      { inChild: true },
    )
    this.#ofLoad = this.#said.splice(0).filter(message => !message.startsWith('Still loading'))
    return this.#app
  }

  async close(): Promise<void> {
    const app = this.#app
    this.#app = undefined
    await app?.close()
  }
}
