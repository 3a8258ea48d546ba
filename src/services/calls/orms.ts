// By the time an ORM reaches its driver, the user's line has left the stack. These are the places where it is still there.
import { onModule } from '../../load/index.ts'
import { intercept } from '../../process/patch.ts'
import { inCallersScope, markEntries, markLazyQuery } from './recording.ts'
import type { Callback, Classes, Prototype } from './recording.ts'

type Class = { prototype: Prototype }

const SEQUELIZE_MODEL =
  'findAll findOne findByPk findAndCountAll findOrCreate count aggregate create bulkCreate upsert update destroy increment'
const TYPEORM_MANAGER =
  'query save remove softRemove insert upsert update delete softDelete increment count countBy exists existsBy find ' +
  'findBy findAndCount findAndCountBy findOne findOneBy findOneOrFail findOneByOrFail transaction'
const TYPEORM_BUILDER = 'execute getOne getOneOrFail getMany getManyAndCount getCount getExists getRawOne getRawMany'

/** Bluebird runs the callbacks of all requests from one queue. */
function keepScopeInBluebird({ prototype }: Class): void {
  intercept(prototype, '_then', ({ args, proceed }) => {
    for (const index of [0, 1])
      if (typeof args[index] === 'function') args[index] = inCallersScope(args[index] as Callback)
    return proceed()
  })
}

/** Until it is connected, mongoose queues each operation as a function or a method's name, and then runs them all at once. */
function keepScopeInBuffer({ prototype }: Class): void {
  type Operation = [method: string | Callback, args: unknown[]]
  type Collection = Record<string, Callback> & { queue: Operation[] }
  // An operation that times out is looked up by its members, so they stay as they are until it runs.
  const runners = new WeakMap<Operation, Callback>()
  intercept<Collection, Operation>(prototype, 'addQueue', ({ self, args: [method], proceed }) => {
    const result = proceed()
    const run: Callback = (...args) => (typeof method === 'function' ? method : self[method]!).apply(self, args)
    runners.set(self.queue.at(-1)!, inCallersScope(run))
    return result
  })
  intercept<Collection>(prototype, 'doQueue', ({ self, proceed }) => {
    for (const operation of self.queue) operation[0] = runners.get(operation) ?? operation[0]
    return proceed()
  })
}

/** A cursor that is read before mongoose is connected waits for an event. */
function keepScopeInCursor({ prototype }: Class): void {
  intercept<unknown, [string, Callback]>(prototype, 'once', ({ args: [event, listener], proceed }) =>
    event === 'cursor' ? proceed([event, inCallersScope(listener)]) : proceed(),
  )
}

export function watchOrms(): void {
  onModule('bluebird', /^js\/release\/bluebird\.js$/, keepScopeInBluebird)
  onModule('sequelize', /^lib\/promise\.js$/, keepScopeInBluebird)
  onModule('sequelize', /^lib\/model\.js$/, (Model: Class) => {
    markEntries(Model, SEQUELIZE_MODEL, { inlinesValues: true })
    markEntries(Model.prototype, 'save update destroy reload', { inlinesValues: true })
  })
  onModule('sequelize', /^lib\/sequelize\.js$/, ({ prototype }: Class) => {
    markEntries(prototype, 'query', { inlinesValues: true })
    markEntries(prototype, 'transaction')
  })

  onModule('typeorm', /^entity-manager\/EntityManager\.js$/, ({ EntityManager }: Classes) =>
    markEntries(EntityManager?.prototype, TYPEORM_MANAGER),
  )
  onModule('typeorm', /^query-builder\/(?:Select|Insert|Update|Delete)QueryBuilder\.js$/, (exports: Classes) => {
    for (const Builder of Object.values(exports)) markEntries(Builder?.prototype, TYPEORM_BUILDER)
  })

  onModule('knex', /^lib\/(?:raw|query\/(?:query)?builder|schema\/builder)\.js$/, ({ prototype }: Class) =>
    markLazyQuery(prototype),
  )
  onModule('drizzle-orm', /^query-promise\.c?js$/, ({ QueryPromise }: Classes) =>
    markLazyQuery(QueryPromise?.prototype),
  )

  onModule('mongoose', /^lib\/(?:query|aggregate)\.js$/, ({ prototype }: Class) => {
    markLazyQuery(prototype)
    markEntries(prototype, 'exec')
  })
  onModule('mongoose', /^lib\/model\.js$/, (Model: Class) => {
    markEntries(Model, 'create insertMany bulkWrite populate')
    markEntries(Model.prototype, 'save')
  })
  onModule('mongoose', /^lib\/collection\.js$/, keepScopeInBuffer)
  onModule('mongoose', /^lib\/cursor\/(?:query|aggregation)Cursor\.js$/i, (Cursor: Class) => {
    keepScopeInCursor(Cursor)
    markEntries(Cursor.prototype, 'next')
  })
}
