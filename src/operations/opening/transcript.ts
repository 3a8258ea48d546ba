import type { Listener } from './options.ts'

/** Holds back what a load says until it is known to be the one that counts. */
export class Transcript implements Listener {
  readonly urgent: Listener['urgent']
  readonly onFile: Listener['onFile']
  readonly output: Listener['output']
  readonly #listener: Listener
  #held: (() => void)[] | undefined = []

  constructor(listener: Listener) {
    const { urgent, output } = listener
    this.#listener = listener
    this.urgent = urgent
    this.onFile = listener.onFile
    this.output = output && ((stream, chunk) => this.#say(() => output(stream, chunk)))
  }

  readonly notice = (message: string): void => this.#say(() => this.#listener.notice(message))

  release(): void {
    const held = this.#held ?? []
    this.#held = undefined
    for (const say of held) say()
  }

  #say(say: () => void): void {
    if (this.#held) this.#held.push(say)
    else say()
  }
}
