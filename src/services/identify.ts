// Which kind of service a connection is for. First bytes cannot tell, since MySQL's server speaks first.
import { framesAbove, isForeignFile } from '../base/index.ts'
import type { Address } from '../process/outgoing-sockets.ts'
import type { DatabaseKind } from './policy.ts'

const DRIVERS: Record<DatabaseKind, RegExp> = {
  postgres: /^(?:pg|postgres)$/,
  mysql: /^(?:mysql2?|mariadb)$/,
  mongodb: /^mongodb(?:-core)?$/,
  redis: /^(?:ioredis|iovalkey|redis|@(?:node-)?redis\/client)$/,
}
const PORTS: Record<number, DatabaseKind | undefined> = {
  5432: 'postgres',
  3306: 'mysql',
  27017: 'mongodb',
  6379: 'redis',
}
const SCHEMES: [RegExp, DatabaseKind][] = [
  [/^postgres(?:ql)?:/, 'postgres'],
  [/^(?:mysql|mariadb):/, 'mysql'],
  [/^mongodb:/, 'mongodb'],
  [/^rediss?:/, 'redis'],
]
/** Databases and brokers that have no stand-in, by their usual ports. */
const OTHER_DATABASES: Record<number, string | undefined> = {
  1433: 'SQL Server',
  1521: 'Oracle',
  5672: 'RabbitMQ',
  5984: 'CouchDB',
  7687: 'Neo4j',
  8123: 'ClickHouse',
  9042: 'Cassandra',
  9092: 'Kafka',
  9200: 'Elasticsearch',
  11211: 'Memcached',
  28015: 'RethinkDB',
}
const PACKAGE = /^.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/
const INSTRUMENTATION = /^(?:@opentelemetry\/|@sentry\/|dd-trace$|newrelic$|elastic-apm-node$)/
const HTTP_CLIENT = /^node:(?:_http|https?\b|internal\/(?:deps\/undici|http2))/

/** An alias such as `mysql2-2` or `ioredis-v4` names a version of its package. */
const packageOfFile = (file: string): string | undefined =>
  PACKAGE.exec(file)?.[1]
    ?.replace('\\', '/')
    .replace(/-v?[\d.]+$/, '')

export function driverOfFile(file: string): DatabaseKind | undefined {
  const name = packageOfFile(file) ?? ''
  return (Object.keys(DRIVERS) as DatabaseKind[]).find(kind => DRIVERS[kind].test(name))
}

/** A driver that was bundled, or given a socket by the app, is told by where it connects. */
function kindByAddress({ host, port }: Address): DatabaseKind | undefined {
  for (const value of Object.values(process.env)) {
    const kind = SCHEMES.find(([scheme]) => scheme.test(value!))?.[1]
    if (kind && value!.includes(`${host}:${port}`)) return kind
  }
  return PORTS[port]
}

/** Whether the caller is a client of HTTP/1. */
export function isHttpClient(callee: Function): boolean {
  const files = framesAbove(callee, 12).map(frame => frame.getFileName() ?? '')
  return (
    !files.some(file => file.includes('internal/http2')) &&
    files.some(file => HTTP_CLIENT.test(file) || packageOfFile(file) === 'undici')
  )
}

/** `callee` is the function that the app called in order to connect. */
export function databaseOf(address: Address, callee: Function): DatabaseKind | undefined {
  for (const frame of framesAbove(callee, 12)) {
    const file = frame.getFileName()
    if (HTTP_CLIENT.test(file ?? '')) return undefined
    if (isForeignFile(file) && !INSTRUMENTATION.test(packageOfFile(file) ?? ''))
      return driverOfFile(file) ?? kindByAddress(address)
  }
  return kindByAddress(address)
}

export const otherDatabaseAt = ({ port }: Address): string | undefined => OTHER_DATABASES[port]

/** Packages that reach a database through native code or in the process, where no socket of Node's shows it. */
const NATIVE_DRIVERS: [RegExp, string][] = [
  [/^(?:sqlite3|better-sqlite3|libsql|@vscode\/sqlite3)$/, 'SQLite'],
  [/^libpq$/, 'PostgreSQL, through pg-native,'],
  [/^@electric-sql\/pglite$/, 'PGlite'],
  [/^(?:oracledb|odbc|ibm_db|couchbase|duckdb|@duckdb\/node-api|classic-level|leveldown)$/, ''],
]

/** The name of a database that has no stand-in, if this file belongs to its driver. */
export function nativeDatabaseOfFile(file: string): string | undefined {
  const name = packageOfFile(file)
  const found = name && NATIVE_DRIVERS.find(([pattern]) => pattern.test(name))
  return found ? found[1] || `The database of ${name}` : undefined
}

const MIGRATING_PROGRAM =
  /(?:^|[\s/\\"'])(?:(?:psql|mysql|mariadb|mongosh|mongorestore|pg_restore|redis-cli|flyway|liquibase|dbmate|node-pg-migrate|db-migrate|migrate-mongo)(?:\s|$)|(?:prisma|knex|sequelize(?:-cli)?|typeorm[\w-]*|drizzle-kit|mikro-orm|npm|pnpm|yarn|node|tsx|ts-node)\s.*(?:migrat|seed|\bpush\b|schema:(?:sync|drop|update)))/

/** Whether a command line is that of a program that changes a database. */
export const changesDatabase = (commandLine: string): boolean => MIGRATING_PROGRAM.test(commandLine)
