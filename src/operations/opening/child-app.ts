// An app in a process of its own: a second load needs one, since modules load once.
import { spawn, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { setTimeout as delay } from 'node:timers/promises'
import { join } from 'node:path'
import type { Duplex } from 'node:stream'
import { LoadError } from '../../base/index.ts'
import { onlyOurs } from '../../process/child-processes.ts'
import type { AnswerTo, OptionsOf, Question } from '../questions/index.ts'
import { CHANNEL_DESCRIPTOR, onMessage, received, send, type FromChild, type ToChild } from './channel.ts'
import type { App, Asking } from './local-app.ts'
import { DEFAULT_TIMEOUT } from '../../bootstrap/entry/load-guard.ts'
import type { Assumptions, Listener, Loaded, OpenOptions } from './options.ts'

type Reply = FromChild & { type: 'reply' }

/** As they were before any app changed them. */
export interface Surroundings {
  cwd: string
  /** What paths are shown relative to. */
  workingFolder: string
  env: NodeJS.ProcessEnv
}

/** How long a child that has been let go gets to write its caches. */
const EXIT_MS = 2000
const CLOSE_MS = 12_000
const LAST_WORDS_MS = 200

export class ChildApp implements App {
  readonly #child: ChildProcess
  readonly #channel: Duplex
  readonly #ended: Promise<string>
  #onReply: ((reply: Reply) => void) | undefined
  #onEnd: ((how: string) => void) | undefined
  #ending: string | undefined
  #asking: Asking = {}
  #watchdog: NodeJS.Timeout | undefined
  #hasStalled = false
  readonly #workingFolder: string
  readonly #notesFiles: boolean
  #last: Promise<unknown> = Promise.resolve()

  constructor({ cwd, env, workingFolder }: Surroundings, listener: Listener) {
    this.#workingFolder = workingFolder
    this.#notesFiles = !!listener.onFile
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
      this.#watchdog?.refresh()
      if (message.type === 'reply') this.#onReply?.(message)
      else if (message.type === 'output') listener.output?.(message.stream, Buffer.from(message.text))
      else if (message.type === 'file') listener.onFile?.(message.path, message.signature)
      else if (message.type === 'progress') this.#asking.onProgress?.(message.part)
      else if (message.type !== 'alive') listener[message.type](message.message)
    })
    const kill = (): void => this.kill()
    process.on('exit', kill)
    this.#ended = new Promise(resolve => {
      child
        .on('error', error => resolve(error.message))
        .on('exit', (code, signal) => resolve(signal ?? `status ${code}`))
    })
    void this.#ended.then(async how => {
      process.off('exit', kill)
      // What it said last is still to be read.
      if (!this.#channel.destroyed)
        await Promise.race([once(this.#channel, 'close').catch(() => {}), delay(LAST_WORDS_MS)])
      this.#ending = how
      this.#onEnd?.(how)
    })
  }

  /** One message is under way at a time. */
  #call(message: ToChild, asking: Asking = {}): Promise<Reply> {
    const reply = this.#last.then(() => {
      this.#asking = asking
      const onStall = (): void => {
        this.#hasStalled = true
        this.kill()
      }
      this.#watchdog = asking.stallMs ? setTimeout(onStall, asking.stallMs) : undefined
      send(this.#channel, message)
      return new Promise<Reply>((resolve, reject) => {
        this.#onReply = resolve
        this.#onEnd = how => {
          const ending = this.#hasStalled ? 'was stuck in a loop, and was ended' : `ended (${how})`
          const error = new LoadError(`The app's process ${ending}.`, { remedy: 'What it printed may say why.' })
          reject(Object.assign(error, { ending }))
        }
        if (this.#ending !== undefined) this.#onEnd(this.#ending)
      }).finally(() => clearTimeout(this.#watchdog))
    })
    this.#last = reply.catch(() => {})
    return reply
  }

  async load(options: OpenOptions, assumptions: Assumptions): Promise<Loaded<ChildApp>> {
    const nothing = { file: options.uri, use: { stoodIn: [], reads: [], unreachable: [], blocked: [] }, wanted: [] }
    // Its own timer cannot fire during an endless loop.
    const seconds = Math.min(options.timeout ?? DEFAULT_TIMEOUT, 86_400)
    try {
      const { report = nothing, error } = await this.#call(
        {
          type: 'load',
          options,
          assumptions,
          workingFolder: this.#workingFolder,
          notesFiles: this.#notesFiles,
        },
        { stallMs: seconds && seconds * 1000 + EXIT_MS },
      )
      if (!error) return { report, app: this }
      await this.close()
      return { report, error: received(error) }
    } catch (error) {
      return { report: nothing, error: error as Error }
    }
  }

  async ask<Name extends Question>(name: Name, options: OptionsOf<Name>, asking: Asking = {}): Promise<AnswerTo<Name>> {
    const { value, error } = await this.#call({ type: 'ask', name, options, doubts: asking.doubts ?? [] }, asking)
    if (error) throw received(error)
    return value as AnswerTo<Name>
  }

  async close(): Promise<void> {
    await this.#call({ type: 'close' }, { stallMs: CLOSE_MS }).catch(() => {})
    this.#channel.destroy()
    const timer = setTimeout(() => this.kill(), EXIT_MS)
    await this.#ended
    clearTimeout(timer)
  }

  get hasEnded(): boolean {
    return this.#child.exitCode !== null || this.#child.signalCode !== null
  }

  kill(): void {
    this.#child.kill('SIGKILL')
  }
}
