import type { Site } from '../base/index.ts'
import type { Address } from '../process/outgoing-sockets.ts'

export const DATABASE_NAMES = { postgres: 'PostgreSQL', mysql: 'MySQL', mongodb: 'MongoDB', redis: 'Redis' } as const

export type DatabaseKind = keyof typeof DATABASE_NAMES
export const DATABASE_KINDS = Object.keys(DATABASE_NAMES) as DatabaseKind[]

/** What becomes of the connections that an app makes. */
export interface ServicePolicy {
  /** In the `sandbox`, SQL runs in a transaction that is never committed, and what could not be undone is refused. */
  databases: 'real' | 'stand-in' | 'sandbox'
  /** In place of a stand-in, these get the real server, and only calls that read are sent to it. */
  readOnly?: DatabaseKind[] | undefined
  /** `until-read`: they go out until a stand-in has answered a read of the app's data. */
  others: 'allow' | 'until-read' | 'refuse'
}

export interface Service {
  kind: DatabaseKind | undefined
  address: Address
}

export type ServiceEvent =
  /** A stand-in took a connection. */
  | ({ type: 'stood-in' } & Service)
  /** A stand-in gave its empty answer to a read of these tables, collections or keys. */
  | ({ type: 'read'; names: string[] } & Service)
  /** A write was answered and not sent. */
  | ({ type: 'write' } & Service)
  /** We refused a connection. */
  | ({ type: 'blocked' } & Service)
  /** The system refused one. */
  | ({ type: 'unreachable'; reason: string; site: Site | null } & Service)
  /** The app has a database client that the sandbox cannot hold. */
  | { type: 'unholdable'; message: string }
  /** Something that the user should know, in whole sentences. */
  | { type: 'notice'; message: string }

export const addressText = ({ host, port, path }: Address): string =>
  path ?? `${host.includes(':') ? `[${host}]` : host}:${port}`

/** Such as `PostgreSQL at localhost:5432`. */
export const serviceText = ({ kind, address }: Service): string =>
  kind ? `${DATABASE_NAMES[kind]} at ${addressText(address)}` : addressText(address)

export const refusalOf = (what: string): string => `The sandbox refuses ${what}, which it could not undo.`
