// Reports the app's calls to databases and other services to the request that made them.
import { loadedFiles } from '../../load/index.ts'
import { watchHttpClients } from './http.ts'
import { watchMongoDb } from './mongodb.ts'
import { watchOrms } from './orms.ts'
import { watchPrisma } from './prisma.ts'
import { watchRedis } from './redis.ts'
import { watchSqlDrivers } from './sql.ts'

export { ownStrayCalls } from './recording.ts'

const UNWATCHED =
  /[\\/]node_modules[\\/](sqlite3|better-sqlite3|libsql|mariadb|tedious|oracledb|cassandra-driver|neo4j-driver|couchbase|memcached|amqplib|kafkajs|@grpc[\\/]grpc-js|@electric-sql[\\/]pglite|@neondatabase[\\/]serverless)[\\/]/

let isWatching = false

/** Call it before the app loads. The drivers stay wrapped, since modules load once. */
export function watchCalls(): void {
  if (isWatching) return
  isWatching = true
  for (const watch of [watchSqlDrivers, watchMongoDb, watchRedis, watchHttpClients, watchOrms, watchPrisma]) watch()
}

/** A notice, if the app has loaded clients whose calls cannot be seen. */
export function unwatchedClients(): string[] {
  const names = new Set(loadedFiles().flatMap(file => UNWATCHED.exec(file)?.[1]?.replace('\\', '/') ?? []))
  return names.size > 0 ? [`Calls made through ${[...names].join(' and ')} are not shown.`] : []
}
