import {
  applyRequestExtensions,
  Configurator,
  HttpRequest,
  Session,
  UserError,
  type BlankRequestInit,
  type Matchdict,
  type Registry,
} from '../../index.ts'
import { encodePayload, withQuery, type Fields, type Payload } from './fields.ts'
import { registryInUse } from './set-up.ts'

export interface DummyRequestOptions<Params = Matchdict, Context = any> extends BlankRequestInit, Payload {
  path?: string | undefined
  query?: Fields | undefined
  /** The same as `query`. */
  params?: Fields | undefined
  /** The same as `form`. */
  post?: Payload['form']
  cookies?: Record<string, string> | undefined
  matchdict?: Params | undefined
  context?: Context | undefined
  /** What the session holds at first. */
  session?: Session | Record<string, unknown> | undefined
  /** By default that of the last `setUp()`, or an empty one. */
  registry?: Registry | undefined
  /** Anything else becomes a property of the request. */
  [property: string]: unknown
}

/** A real request that no client sent, for calling a view directly. */
export class DummyRequest<Params = Matchdict, Context = any> extends HttpRequest<Params, Context> {
  constructor(options: DummyRequestOptions<Params, Context> = {}) {
    const {
      path = '/',
      params,
      query = params,
      post,
      form = post,
      json,
      body,
      method,
      baseUrl,
      headers,
      ...more
    } = options
    const { cookies, session, registry = registryInUse() ?? new Configurator().registry, ...properties } = more
    const encoded = encodePayload({ form, json })
    const content = encoded ? (typeof encoded.body === 'string' ? encoded.body : encoded.body.stream()) : body
    super(withQuery(path, query), {
      baseUrl,
      headers,
      body: content,
      method: method ?? (content === undefined ? 'GET' : 'POST'),
    })

    if (encoded && !this.headers.has('content-type')) this.headers.set('content-type', encoded.type)
    const pairs = Object.entries(cookies ?? {}).map(([name, value]) => `${name}=${encodeURIComponent(value)}`)
    if (pairs.length > 0) this.headers.set('cookie', pairs.join('; '))
    applyRequestExtensions(this as HttpRequest<any>, registry)
    this.session = session instanceof Map ? (session as Session) : sessionWith(this as HttpRequest<any>, session)
    for (const [name, value] of Object.entries(properties)) {
      // What a request works out for itself has no setter.
      if (!Reflect.set(this, name, value))
        Object.defineProperty(this, name, { value, writable: true, configurable: true })
    }
  }

  static override blank(path?: string, init?: BlankRequestInit): DummyRequest {
    return new this({ ...init, path })
  }
}

/** The app's own kind of session, or a plain one where it has no session factory. */
function sessionWith(request: HttpRequest, values: Record<string, unknown> = {}): Session {
  let session: Session
  try {
    session = request.session
  } catch (error) {
    if (!(error instanceof UserError)) throw error
    session = new Session()
  }
  for (const [name, value] of Object.entries(values)) session.set(name, value)
  return session
}
