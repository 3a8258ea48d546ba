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
}
