import type { HttpRequest, HttpResponse } from '../../http/index.ts'
import type { App } from './app/make-app.ts'

/** Sent by `makeApp`, before it resolves. */
export class ApplicationCreated {
  readonly app: App

  constructor(app: App) {
    this.app = app
  }
}

/** Sent when the app is closed: the place to release what it holds. */
export class ApplicationClosed {
  readonly app: App

  constructor(app: App) {
    this.app = app
  }
}

abstract class RequestEvent {
  readonly request: HttpRequest

  constructor(request: HttpRequest) {
    this.request = request
  }
}

/** Sent beneath the tweens, before any route is tried. */
export class NewRequest extends RequestEvent {}

/** Sent after the routes were tried, before the root is made. */
export class BeforeTraversal extends RequestEvent {}

/** Sent once the request has its context, before a view is looked for. */
export class ContextFound extends RequestEvent {}

/** Sent after the response callbacks, before the response goes out. */
export class NewResponse extends RequestEvent {
  readonly response: HttpResponse

  constructor(request: HttpRequest, response: HttpResponse) {
    super(request)
    this.response = response
  }
}

/** What a renderer gets besides the view's value. */
export interface SystemValues {
  request: HttpRequest | null
  context: any
  /** The view function, or the instance of the view class. */
  view: unknown
  rendererName: string
  [name: string]: any
}

/** Sent before a renderer runs. A property that is set on it reaches the renderer, and so every template. */
export class BeforeRender implements SystemValues {
  declare request: HttpRequest | null
  declare context: any
  declare view: unknown
  declare rendererName: string
  /** What the view returned. */
  declare readonly renderingVal: any;
  [name: string]: any

  constructor(system: SystemValues, renderingVal: unknown) {
    Object.assign(this, system)
    Object.defineProperty(this, 'renderingVal', { value: renderingVal })
  }
}
