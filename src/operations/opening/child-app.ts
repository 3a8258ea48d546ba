// An app in a process of its own: a second load needs one, since modules load once.
import { spawn, type ChildProcess } from 'node:child_process'
import { join } from 'node:path'
import type { Duplex } from 'node:stream'
import { LoadError, workingFolder } from '../../base/index.ts'
import type { Doubt } from '../../model/index.ts'
import { onlyOurs } from '../../process/child-processes.ts'
import type { AnswerTo, OptionsOf, Question } from '../questions/index.ts'
import { CHANNEL_DESCRIPTOR, onMessage, received, send, type FromChild, type ToChild } from './channel.ts'
import type { App } from './local-app.ts'
import type { Assumptions, Listener, Loaded, OpenOptions } from './options.ts'

type Reply = FromChild & { type: 'reply' }

/** As they were before any app changed them. */
export interface Surroundings {
  cwd: string
  env: NodeJS.ProcessEnv
}

/** How long a child that has been let go gets to write its caches. */
const EXIT_MS = 2000

export class ChildApp implements App {
  readonly #child: ChildProcess
  readonly #channel: Duplex
  readonly #ended: Promise<string>
  #onReply: ((reply: Reply) => void) | undefined
  #last: Promise<unknown> = Promise.resolve()

  constructor({ cwd, env }: Surroundings, listener: Listener) {
    const flags = process.execArgv.filter(flag => !flag.startsWith('--inspect'))
    const script = join(import.meta.dirname, 'app-process.cjs')
    const child = onlyOurs(() =>
      spawn(process.execPath, [...flags, script], { cwd, env, stdio: ['ignore', 'pipe', 'pipe', 'pipe'] }),
    )
    this.#child = child
    this.#channel = (child.stdio[CHANNEL_DESCRIPTOR] as Duplex).on('error', () => {})
    for (const stream of ['stdout', 'stderr'] as const)
      child[stream]!.on('data', chunk => listener.output?.(stream, chunk))
    onMessage<FromChild>(this.#channel, message => {
      if (message.type === 'reply') this.#onReply?.(message)
      else if (message.type === 'output') listener.output?.(message.stream, Buffer.from(message.base64, 'base64'))
      else listener[message.type](message.message)
    })
    const kill = (): void => this.kill()
    process.on('exit', kill)
    this.#ended = new Promise(resolve => {
      child
        .on('error', error => resolve(error.message))
        .on('exit', (code, signal) => resolve(signal ?? `status ${code}`))
    })
    void this.#ended.then(() => process.off('exit', kill))
  }

  /** One message is under way at a time. */
  #call(message: ToChild): Promise<Reply> {
    const reply = this.#last.then(() => {
      send(this.#channel, message)
      return Promise.race([
        new Promise<Reply>(resolve => (this.#onReply = resolve)),
        this.#ended.then(how => {
          throw new LoadError(`The app's process ended (${how}).`, { remedy: 'What it printed may say why.' })
        }),
      ])
    })
    this.#last = reply.catch(() => {})
    return reply
  }

  async load(options: OpenOptions, assumptions: Assumptions): Promise<Loaded<ChildApp>> {
    const nothing = { file: options.uri, use: { stoodIn: [], reads: [], unreachable: [], blocked: [] }, wanted: [] }
    try {
      const { report = nothing, error } = await this.#call({
        type: 'load',
        options,
        assumptions,
        workingFolder: workingFolder(),
      })
      if (!error) return { report, app: this }
      await this.close()
      return { report, error: received(error) }
    } catch (error) {
      return { report: nothing, error: error as Error }
    }
  }

  async ask<Name extends Question>(
    name: Name,
    options: OptionsOf<Name>,
    doubts: Doubt[] = [],
  ): Promise<AnswerTo<Name>> {
    const { value, error } = await this.#call({ type: 'ask', name, options, doubts })
    if (error) throw received(error)
    return value as AnswerTo<Name>
  }

  async close(): Promise<void> {
    await this.#call({ type: 'close' }).catch(() => {})
    this.#channel.destroy()
    const timer = setTimeout(() => this.kill(), EXIT_MS)
    await this.#ended
    clearTimeout(timer)
  }

  kill(): void {
    this.#child.kill('SIGKILL')
  }
}
