// The SQL drivers. Most versions have no diagnostics channel, and none has one that keeps a pool's callers apart.
import { subscribe } from 'node:diagnostics_channel'
import type { EventEmitter } from 'node:events'
import { onModule } from '../../load/index.ts'
import { intercept } from '../../process/patch.ts'
import { onSqliteStatement } from '../../process/sqlite.ts'
import { beginCall, endAtCallback, endAtSettling, endWithResult, inCallersScope } from './recording.ts'
import { keepScopeAcross, markEntries, markLazyQuery } from './recording.ts'
import type { Callback, Classes, OpenCall, Prototype } from './recording.ts'
import { sqlText } from './texts.ts'

type Class = { prototype: Prototype }
/** What `query` takes in place of a string: options, or a query that is ready to run. */
type QueryObject = Partial<EventEmitter> & Record<string, unknown>
type QueryArgs = [query: string | QueryObject, ...rest: unknown[]]

const beginSql = (sql: unknown, values: unknown, callee: Function): OpenCall | undefined =>
  beginCall('sql', inlinesValues => sqlText(sql, values, inlinesValues), callee)

/** `query(sql, values?, callback?)`. A query object keeps its callback in `callbackKey`, or else tells of its end. */
function watchQueries(prototype: Prototype | undefined, method: string, callbackKey: string): void {
  intercept<unknown, QueryArgs>(prototype, method, ({ args, proceed, wrapper }) => {
    const [query, given] = args
    const options = typeof query === 'object' ? query : undefined
    const sql = options ? (options.sql ?? options.text ?? (options.cursor as QueryObject | undefined)?.text) : query
    const values = given === undefined || typeof given === 'function' ? options?.values : given
    const call = beginSql(sql ?? options?.name, values, wrapper)
    const callback = options?.[callbackKey]
    if (typeof callback === 'function') options![callbackKey] = inCallersScope(callback as Callback, call)
    if (endAtCallback(args, call) || callback) return endWithResult(call, proceed)
    const result = endWithResult(call, proceed) as Partial<EventEmitter> | undefined
    for (const event of call ? ['end', 'close'] : []) result?.once?.(event, () => call!.end())
    return result
  })
}

function watchPg(): void {
  onModule('pg', /^lib\/(?:native\/)?client\.js$/, ({ prototype }: Class) => {
    watchQueries(prototype, 'query', 'callback')
    keepScopeAcross(prototype, 'connect')
  })
  onModule('pg-pool', /^index\.js$/, ({ prototype }: Class) => {
    markEntries(prototype, 'query', { isDirect: true })
    keepScopeAcross(prototype, 'connect')
  })
}

function watchMysql(): void {
  // Later versions moved the methods to a base class.
  const own = ({ prototype }: Class): Prototype | undefined =>
    Object.hasOwn(prototype, 'query') ? prototype : undefined
  const watchPool = (Pool: Class): void => {
    markEntries(own(Pool), 'query execute', { isDirect: true })
    keepScopeAcross(own(Pool), 'getConnection')
  }
  onModule('mysql2', /^lib\/(?:base\/)?connection\.js$/, (Connection: Class) => {
    for (const method of ['query', 'execute']) watchQueries(own(Connection), method, 'onResult')
  })
  onModule('mysql2', /^lib\/(?:base\/)?pool\.js$/, watchPool)
  onModule('mysql', /^lib\/Connection\.js$/, (Connection: Class) => watchQueries(own(Connection), 'query', '_callback'))
  onModule('mysql', /^lib\/Pool\.js$/, watchPool)
}

interface TaggedQuery {
  executed: boolean
  strings: string[]
  args: unknown[]
  /** The statement, once it has been built. */
  string?: string
  parameters?: unknown[]
}

function watchPostgresJs(): void {
  // Version 4 has a channel, which leaves the values out.
  let running: TaggedQuery | undefined
  onModule('postgres', /^(?:cjs\/)?src\/query\.js$/, ({ Query }: Classes, { version }) => {
    markLazyQuery(Query?.prototype)
    if (Number.parseInt(version, 10) > 3) {
      intercept<TaggedQuery>(Query?.prototype, 'run', ({ self, proceed }) => ((running = self), proceed()))
      return markEntries(Query?.prototype, 'execute')
    }
    intercept<TaggedQuery>(Query?.prototype, 'handle', ({ self, proceed, wrapper }) => {
      const sql = (): string => self.string ?? self.strings.reduce((text, part, index) => `${text}$${index}${part}`)
      const describe = (inlinesValues: boolean) => sqlText(sql(), self.parameters ?? self.args, inlinesValues)
      const call = self.executed ? undefined : beginCall('sql', describe, wrapper)
      if (call) endAtSettling(call, self, 'resolve', 'reject')
      return proceed()
    })
  })
  type Published = { query?: string; error?: unknown }
  const calls = new WeakMap<Published, OpenCall | undefined>()
  subscribe('tracing:postgres:query:start', function began(message) {
    const [query, tagged] = [message as Published, running]
    const describe = (inlinesValues: boolean) => sqlText(query.query, tagged?.parameters, inlinesValues)
    calls.set(query, beginCall('sql', describe, began))
  })
  subscribe('tracing:postgres:query:asyncEnd', query => calls.get(query as Published)?.end((query as Published).error))
}

function runAtOnce(sql: string, values: unknown[], run: () => unknown, callee: Function): unknown {
  const call = beginSql(sql, values, callee)
  const result = endWithResult(call, run)
  call?.end()
  return result
}

export function watchSqlDrivers(): void {
  watchPg()
  watchMysql()
  watchPostgresJs()
  onSqliteStatement(runAtOnce)
}
