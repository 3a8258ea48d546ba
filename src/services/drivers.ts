// The little that a stand-in cannot do from the other end of a socket.
import { createRequire } from 'node:module'
import { framesAbove } from '../base/index.ts'
import { onModule } from '../load/index.ts'
import { answerDnsRecords, answerLookups } from '../process/dns-records.ts'
import { intercept, undoAll, type Undo } from '../process/patch.ts'
import { driverOfFile } from './identify.ts'
import type { DatabaseKind, ServiceEvent } from './policy.ts'

export interface DriverRules {
  standsIn(kind: DatabaseKind): boolean
  report(event: ServiceEvent): void
}

type Classes = Record<string, { prototype?: object } | undefined>

/** What a MongoDB client expects of its server, and does not tell it. */
export const mongoExpectations: { replicaSet?: string | undefined } = {}

/** Modules load once, so they are adapted once, and follow whichever rules hold. */
let rules: DriverRules | undefined
let isWatching = false

function watchMongoDb(): void {
  // The client checks that the server knows the password too, which a stand-in does not.
  onModule('mongodb', /^lib\/(?:cmap|core)\/auth\/(?:scram|mongodb_aws|x509)\.js$/, (exports: Classes) => {
    for (const provider of [exports, ...Object.values(exports)] as Classes[string][]) {
      intercept(provider?.prototype, 'auth', ({ args, proceed }) => {
        if (!rules?.standsIn('mongodb')) return proceed()
        return typeof args.at(-1) === 'function' ? args.at(-1)(null, true) : Promise.resolve()
      })
    }
  })
  onModule('mongodb', /^lib\/mongo_client\.js$/, (exports: Classes) => {
    type Client = { s: { url?: string; options?: { replicaSet?: string } }; options?: { replicaSet?: string } }
    intercept<Client>(
      (exports.MongoClient ?? (exports as Classes[string]))?.prototype,
      'connect',
      ({ self, proceed }) => {
        const { url = '', options = self.options } = self.s
        mongoExpectations.replicaSet = options?.replicaSet ?? /[?&]replicaSet=([^&]+)/i.exec(url)?.[1]
        return proceed()
      },
    )
  })
}

function isForStandIn(callee: Function): boolean {
  const kind = driverOfFile(framesAbove(callee, 1)[0]?.getFileName() ?? '')
  return !!kind && !!rules?.standsIn(kind)
}

/** What lies behind `mongodb+srv://`. */
function recordsOf(type: string, name: string, callee: Function): unknown[] | undefined {
  if (!rules?.standsIn('mongodb')) return undefined
  if (type === 'TXT') return isForStandIn(callee) ? [['authSource=admin']] : undefined
  const host = type === 'SRV' ? /^_mongodb\._tcp\.(.+)/.exec(name)?.[1] : undefined
  return host === undefined ? undefined : [{ name: `stand-in.${host}`, port: 27017, priority: 0, weight: 0 }]
}

/** Its migrations read back the tables that they have made, which neither a stand-in nor a read-only server has kept. */
function watchTypeOrm(): void {
  onModule('typeorm', /^migration\/MigrationExecutor\.js$/, ({ MigrationExecutor }: Classes) => {
    intercept(MigrationExecutor?.prototype, 'executePendingMigrations', ({ proceed }) =>
      rules ? Promise.resolve([]) : proceed(),
    )
  })
}

function emptyPrismaAnswer(action: string): unknown {
  if (/^(?:findMany|groupBy|queryRaw|\w+AndReturn)/.test(action)) return []
  if (action.endsWith('Many')) return { count: 0 }
  if (/^(?:count|executeRaw)/.test(action)) return 0
  return action.startsWith('find') ? null : {}
}

/** Before version 7, Prisma's native engine opens sockets of its own. */
function standInForPrisma(prototype: object): void {
  for (const name of ['$connect', '$disconnect'])
    intercept(prototype, name, ({ proceed }) => (rules ? Promise.resolve() : proceed()))
  intercept(prototype, '$transaction', ({ self, args: [work], proceed }) => {
    if (!rules) return proceed()
    return typeof work === 'function' ? work(self) : Promise.all(work)
  })
  intercept<unknown, [{ action: string; model?: string }]>(prototype, '_executeRequest', ({ args, proceed }) => {
    if (!rules) return proceed()
    const [{ action, model }] = args
    const service = { kind: undefined, address: { host: '', port: 0, path: "Prisma's database" } }
    const isRead = /^(?:find|count|aggregate|groupBy)/.test(action)
    rules.report(isRead ? { type: 'read', ...service, names: [model ?? action] } : { type: 'write', ...service })
    return Promise.resolve(emptyPrismaAnswer(action))
  })
}

function watchPrisma(): void {
  onModule('@prisma/client', /^runtime\/(?:library|binary|index)\.js$/, (runtime: object, { file }) => {
    const module = createRequire(file).cache[file]
    if (!module) return
    // Its exports cannot be assigned to.
    module.exports = { ...runtime }
    intercept(module.exports, 'getPrismaClient', ({ proceed }) => {
      const Client = proceed() as { prototype: object }
      standInForPrisma(Client.prototype)
      return Client
    })
  })
}

/** Some drivers ask DNS before they connect, about hosts that need not exist. */
export function answerDriversLookups(): Undo {
  return undoAll([answerDnsRecords(recordsOf), answerLookups(isForStandIn)])
}

export function adaptDrivers(given: DriverRules): Undo {
  rules = given
  if (!isWatching) for (const watch of [watchMongoDb, watchTypeOrm, watchPrisma]) watch()
  isWatching = true
  return () => {
    rules = undefined
  }
}
