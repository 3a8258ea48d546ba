import type { HttpRequest } from '../../../http/index.ts'

/**
 * A value for each request. Unlike in a `WeakMap` it is kept on the request itself, so that a request which is put
 * back to be tried again loses it together with the response callbacks that would have saved it.
 */
export class PerRequest<T> {
  readonly #key = Symbol()

  has(request: HttpRequest): boolean {
    return this.#key in request
  }

  get(request: HttpRequest): T | undefined {
    return Reflect.get(request, this.#key)
  }

  set(request: HttpRequest, value: T | undefined): void {
    Reflect.set(request, this.#key, value)
  }
}
