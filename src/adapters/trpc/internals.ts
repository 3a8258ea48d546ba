// The parts of tRPC 10 and 11 that are read here.

export type Kind = 'query' | 'mutation' | 'subscription'

/** `next` gives the result of all that follows, and an error as a result that is not `ok`. */
export type Middleware = ((options: { next(changes?: object): Promise<unknown> }) => unknown) & { _type?: string }

export interface Definition extends Partial<Record<Kind, boolean>> {
  /** Version 10 has a flag under the kind's name instead. */
  type?: Kind
  /** The last one calls the resolver. */
  middlewares: Middleware[]
  resolver?: Function
  meta?: object
}

/** A procedure, or a builder of one. */
export interface Procedure {
  _def: Definition
}

export interface Router {
  _def: {
    /** By their whole dotted paths. */
    procedures: Record<string, Procedure>
    lazy?: Record<string, { load(): Promise<unknown> }>
    _config?: { pathSeparator?: string }
  }
}

/** What its adapters for the frameworks are given. */
export interface MountOptions {
  router: Router
  allowMethodOverride?: boolean
  /** The names for the path before the procedure's: of the standalone server, of Koa's adapter and of Fetch's. */
  basePath?: string
  prefix?: string
  endpoint?: string
}

/** Reads only plain values, since it is asked of whatever a function closes over. */
export const ownValue = (holder: unknown, key: string): unknown =>
  Object(holder) === holder ? Object.getOwnPropertyDescriptor(holder, key)?.value : undefined

export const isRouter = (value: unknown): value is Router => ownValue(ownValue(value, '_def'), 'router') === true

export const kindOf = ({ _def }: Procedure): Kind =>
  _def.type ?? (_def.mutation ? 'mutation' : _def.subscription ? 'subscription' : 'query')
