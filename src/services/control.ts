// Applies a policy to every connection that the app makes.
import { errorMonitor } from 'node:events'
import type { Socket } from 'node:net'
import { userSite } from '../base/index.ts'
import { onFileLoaded } from '../load/index.ts'
import { isOwnListener } from '../process/active-handles.ts'
import { isBuiltInSqliteLoaded, onBuiltInSqlite } from '../process/built-in-sqlite.ts'
import { onSpawning } from '../process/child-processes.ts'
import { onDialling, onSecureDialling, type Dialling } from '../process/outgoing-sockets.ts'
import { undoAll, type Undo } from '../process/patch.ts'
import type { Connection } from './connection.ts'
import { adaptDrivers, answerDriversLookups } from './drivers.ts'
import {
  changesDatabase,
  databaseOf,
  driverOfFile,
  isHttpClient,
  nativeDatabaseOfFile,
  otherDatabaseAt,
} from './identify.ts'
import {
  addressText,
  refusalOf,
  type DatabaseKind,
  type Service,
  type ServiceEvent,
  type ServicePolicy,
} from './policy.ts'
import { allowOnlyReading } from './sandbox/web.ts'

const PROTOCOLS: Record<DatabaseKind, () => Promise<{ serve(connection: Connection): Promise<void> }>> = {
  postgres: () => import('./postgres/serve.ts'),
  mysql: () => import('./mysql/serve.ts'),
  mongodb: () => import('./mongodb/serve.ts'),
  redis: () => import('./redis/serve.ts'),
}
const SANDBOXED: typeof PROTOCOLS = {
  ...PROTOCOLS,
  postgres: () => import('./sandbox/postgres.ts'),
  mysql: () => import('./sandbox/mysql.ts'),
}
const PRISMA_ENGINE = /@prisma[\\/]client[\\/]runtime[\\/](?:library|binary|index)\.js$/
const UNREACHABLE: Record<string, string | undefined> = {
  ECONNREFUSED: 'refused the connection',
  ENOENT: 'is not there',
  ENOTFOUND: 'has a host name that does not resolve',
  EAI_AGAIN: 'has a host name that does not resolve',
  EHOSTUNREACH: 'cannot be reached',
  ENETUNREACH: 'cannot be reached',
  EADDRNOTAVAIL: 'cannot be reached',
}

export class Services {
  #policy: ServicePolicy
  #hasRead = false
  #hasReplacedDatabase = false
  #coversDrivers = false
  readonly #listeners = new Set<(event: ServiceEvent) => void>()
  /** The connections that went out. */
  readonly #outgoing = new Set<Socket>()
  readonly #undos: Undo[] = []

  constructor(policy: ServicePolicy, listener: (event: ServiceEvent) => void) {
    this.#policy = policy
    this.#listeners.add(listener)
    this.#undos.push(onDialling(dialling => this.#decide(dialling)))
    if (policy.databases === 'real') return
    this.#undos.push(onFileLoaded(file => this.#noteFile(file)))
    if (policy.databases === 'sandbox') {
      this.#undos.push(onBuiltInSqlite(() => this.#tellOfUnprotected('SQLite')))
      return
    }
    this.#undos.push(
      onSpawning(commandLine => this.#mayRun(commandLine)),
      adaptDrivers({ standsIn: kind => !this.#policy.readOnly?.includes(kind), report: event => this.#report(event) }),
    )
  }

  listen(listener: (event: ServiceEvent) => void): Undo {
    this.#listeners.add(listener)
    return () => void this.#listeners.delete(listener)
  }

  /** From now on nothing leaves the process, but for reads of the databases in `readOnly`. */
  seal(readOnly: DatabaseKind[]): void {
    this.#policy = { databases: 'stand-in', readOnly, others: 'refuse' }
    for (const socket of this.#outgoing) socket.destroy()
  }

  /** Nothing that the app does may last. */
  get keepsNothing(): boolean {
    return this.#policy.others === 'refuse' || this.#policy.databases === 'sandbox'
  }

  /** The app has met a stand-in or a read-only database. */
  get hasReplacedDatabase(): boolean {
    return this.#hasReplacedDatabase || this.#hasRead
  }

  /** The connections to real services that are open. */
  get outgoing(): ReadonlySet<Socket> {
    return this.#outgoing
  }

  stop(): void {
    undoAll(this.#undos)()
  }

  #report(event: ServiceEvent): void {
    if (event.type === 'read') this.#hasRead = true
    for (const listener of this.#listeners) listener(event)
  }

  #noteFile(file: string): void {
    if (driverOfFile(file)) this.#coverDrivers()
    const isEngine = this.#policy.databases === 'sandbox' && PRISMA_ENGINE.test(file)
    const name = isEngine ? "Prisma's own engine" : nativeDatabaseOfFile(file)
    if (name) this.#tellOfUnprotected(name)
  }

  /** For what no event tells of. Call it when the app has loaded. */
  lookForOtherDatabases(): void {
    if (this.#policy.databases === 'stand-in' && isBuiltInSqliteLoaded()) this.#tellOfUnprotected('SQLite')
  }

  #tellOfUnprotected(name: string): void {
    if (this.#policy.databases === 'sandbox') {
      const message = `${name} cannot be held in the sandbox, so its changes would stay.`
      this.#report({ type: 'unholdable', message })
      throw new Error(message)
    }
    this.#report({
      type: 'notice',
      message: `${name} has no stand-in: it is opened as it is, and the app may write to it.`,
    })
  }

  /** Not at once, since an app without a database need not load `node:tls` or `node:dns`. */
  #coverDrivers(): void {
    if (this.#coversDrivers) return
    this.#coversDrivers = true
    this.#undos.push(
      answerDriversLookups(),
      onSecureDialling(dialling => {
        const kind = databaseOf(dialling.address, dialling.callee)
        if (kind) this.#takeOver(kind, dialling)
      }),
    )
  }

  #mayRun(commandLine: string): boolean {
    if (!changesDatabase(commandLine)) return true
    const shown = commandLine.replace(/^\S*sh -c /, '')
    this.#report({ type: 'notice', message: `Not run, since it would change a real database: ${shown}` })
    return false
  }

  #decide(dialling: Dialling): void {
    const { address, socket, callee } = dialling
    const { databases, others } = this.#policy
    const service = { kind: databaseOf(address, callee), address }
    // TLS that has begun without us cannot be taken over, and must not reach the database either.
    const isProtected = service.kind !== undefined && databases !== 'real'
    if (isProtected && !('encrypted' in socket)) return this.#takeOver(service.kind!, dialling)
    const isSandbox = databases === 'sandbox'
    const isClosed =
      isProtected ||
      (isSandbox && !isHttpClient(callee)) ||
      others === 'refuse' ||
      (others === 'until-read' && this.#hasRead)
    if (isClosed && !isOwnListener(address.path ?? address.port)) {
      this.#report({ type: 'blocked', ...service })
      const why = isSandbox ? refusalOf(`a connection to ${addressText(address)}`) : 'p keeps the app offline'
      if (isSandbox) this.#report({ type: 'notice', message: why })
      const message = `connect ECONNREFUSED ${addressText(address)} (${why})`
      const facts = { code: 'ECONNREFUSED', syscall: 'connect', address: address.host, port: address.port }
      return dialling.refuse(Object.assign(new Error(message), facts))
    }
    if (isSandbox && !isClosed)
      allowOnlyReading(socket, addressText(address), message => this.#report({ type: 'notice', message }))
    const other = databases === 'stand-in' ? otherDatabaseAt(address) : undefined
    if (other) socket.once('connect', () => this.#tellOfUnprotected(`${other} at ${addressText(address)}`))
    this.#outgoing.add(socket.once('close', () => this.#outgoing.delete(socket)))
    const site = userSite()
    socket.once(errorMonitor as never, (error: Error) => this.#noteFailure(error, service, site))
  }

  #noteFailure(error: unknown, service: Service, site: ReturnType<typeof userSite>): void {
    const reason = UNREACHABLE[(error as NodeJS.ErrnoException).code ?? '']
    if (reason) this.#report({ type: 'unreachable', ...service, reason, site })
  }

  #takeOver(kind: DatabaseKind, { address, takeOver }: Pick<Dialling, 'address' | 'takeOver'>): void {
    this.#coverDrivers()
    const far = takeOver()
    const service = { kind, address }
    const isSandbox = this.#policy.databases === 'sandbox'
    if (!isSandbox) this.#hasReplacedDatabase = true
    const readsAreReal = (): boolean => isSandbox || (this.#policy.readOnly?.includes(kind) ?? false)
    if (!readsAreReal()) this.#report({ type: 'stood-in', ...service })
    void Promise.all([import('./connection.ts'), (isSandbox ? SANDBOXED : PROTOCOLS)[kind]()]).then(
      ([{ Connection }, { serve }]) =>
        new Connection(far, address, {
          readsAreReal,
          isSandbox,
          onRefusal: message => this.#report({ type: 'notice', message }),
          onRead: names => this.#report({ type: 'read', ...service, names }),
          onWrite: () => this.#report({ type: 'write', ...service }),
        }).run(connection =>
          serve(connection).catch((error: unknown) => {
            this.#noteFailure(error, service, null)
            throw error
          }),
        ),
    )
  }
}
