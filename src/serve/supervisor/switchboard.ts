import type { Server } from 'node:net'
import { urlOf, type Address, type BoundAddress } from '../settings/addresses.ts'
import { bind } from '../server/bind.ts'
import { takeHandle, type Handle } from '../../process/socket-internals.ts'

export interface Taker {
  readonly free: boolean
  take(handle: Handle): void
}

/**
 * Holds the listening sockets and deals their connections out, unread. While nobody can take them they wait here,
 * and so do the kept-alive ones that a retiring worker gives back.
 */
export class Switchboard {
  #listeners = new Map<string, Server>()
  #waiting: Handle[] = []
  #takers = new Set<Taker>()
  #closed = false
  #binding: Promise<unknown> = Promise.resolve()

  get bound(): BoundAddress[] {
    return [...this.#listeners.values()].map(listener => listener.address()!)
  }

  urls(secure: boolean): string[] {
    return this.bound.map(address => urlOf(address, secure))
  }

  /** Listens on these addresses and no others. One that is bound already stays so, with the port that 0 gave it. */
  listen(addresses: Address[]): Promise<void> {
    const done = this.#binding.then(() => this.#rebind(addresses))
    this.#binding = done.catch(() => {})
    return done
  }

  async #rebind(addresses: Address[]): Promise<void> {
    const wanted = new Map(addresses.map((address, index) => [`${index} ${JSON.stringify(address)}`, address]))
    for (const [key, listener] of this.#listeners) {
      if (!wanted.has(key) && this.#listeners.delete(key)) listener.close()
    }
    for (const [key, address] of wanted) {
      if (this.#listeners.has(key)) continue
      this.#listeners.set(key, await bind(address, socket => this.enqueue(takeHandle(socket))))
    }
    if (this.#closed) this.close()
  }

  add(taker: Taker): void {
    this.#takers.add(taker)
    this.dispatch()
  }

  remove(taker: Taker): void {
    this.#takers.delete(taker)
  }

  enqueue(handle: Handle): void {
    if (this.#closed) return handle.close()
    this.#waiting.push(handle)
    this.dispatch()
  }

  dispatch(): void {
    while (this.#waiting.length > 0) {
      const taker = [...this.#takers].find(each => each.free)
      if (!taker) return
      // To the back of the line.
      this.#takers.delete(taker)
      this.#takers.add(taker)
      taker.take(this.#waiting.shift()!)
    }
  }

  /** Stops listening. What has been accepted still goes to a taker, if there is one. */
  close(): void {
    this.#closed = true
    for (const listener of this.#listeners.values()) listener.close()
    this.#listeners.clear()
    const takers = [...this.#takers]
    for (const [index, handle] of this.#waiting.splice(0).entries()) {
      if (takers.length > 0) takers[index % takers.length]!.take(handle)
      else handle.close()
    }
  }
}
