// The app's models and database clients. An app need not export them, so they are looked for among the living objects.
import { builtinModules } from 'node:module'
import { loadedFiles } from '../../load/index.ts'
import { objectsInHeap } from '../../process/heap.ts'
import type { Session } from './session.ts'

type Named = [name: string, value: unknown]

interface Library {
  /** Matches a file that is loaded when the app uses it. */
  file: RegExp
  /** The own members by which its central object is known. */
  members: string[]
  modelsOf(found: any): Named[]
}

const installed = (name: string): RegExp => new RegExp(`[\\\\/]node_modules[\\\\/]${name}(?:-v?[\\d.]+)?[\\\\/]`)

const LIBRARIES: Library[] = [
  {
    file: installed('mongoose'),
    members: ['base', 'collections', 'models', '_readyState'],
    modelsOf: (connection: { models: object; base: { models: object } }) =>
      Object.entries({ ...connection.base.models, ...connection.models }),
  },
  {
    file: installed('sequelize'),
    members: ['modelManager', 'connectionManager', 'models'],
    modelsOf: (sequelize: { models: object }) => [...Object.entries(sequelize.models), ['sequelize', sequelize]],
  },
  {
    file: installed('typeorm'),
    members: ['entityMetadatas', 'driver', 'manager'],
    modelsOf(source: { entityMetadatas: Entity[]; getRepository(target: unknown): unknown }) {
      const entities = source.entityMetadatas.filter(({ tableType }) => !tableType.endsWith('junction'))
      if (entities.length === 0) return []
      return [
        ...entities.map(({ name, target }): Named => [name, source.getRepository(target)]),
        ['dataSource', source],
      ]
    },
  },
  {
    file: /[\\/]runtime[\\/](?:client|library|binary)\.m?js$/,
    members: ['_engineConfig', '_appliedParent'],
    // The models are members of a proxy around it.
    modelsOf: (client: { _appliedParent: unknown }) => [['prisma', client._appliedParent]],
  },
  {
    file: installed('drizzle-orm'),
    members: ['dialect', 'session', '_', '$client'],
    modelsOf: (db: unknown) => [['db', db]],
  },
  {
    file: installed('knex'),
    members: ['context', 'client'],
    modelsOf: (knex: { isTransaction?: boolean }) =>
      typeof knex === 'function' && !(knex as { isTransaction?: boolean }).isTransaction ? [['knex', knex]] : [],
  },
]

interface Entity {
  name: string
  target: unknown
  tableType: string
}

function hasAll(candidate: object, members: string[]): boolean {
  try {
    return members.every(member => Object.hasOwn(candidate, member))
  } catch {
    // A module's namespace throws for an export that has no value yet.
    return false
  }
}

/** A second one of the same name, as from another database, gets a number. */
function findModels(): Map<string, unknown> {
  const files = loadedFiles()
  const libraries = LIBRARIES.filter(({ file }) => files.some(each => file.test(each)))
  const models = new Map<string, unknown>()
  if (libraries.length === 0) return models
  const libraryOf = (candidate: object): Library | undefined =>
    libraries.find(({ members }) => hasAll(candidate, members))
  const found = objectsInHeap(each => libraryOf(each) !== undefined).flatMap(each => libraryOf(each)!.modelsOf(each))
  for (const [name, value] of found.toSorted(([a], [b]) => a.localeCompare(b))) {
    if ([...models.values()].includes(value)) continue
    let free = name
    for (let number = 2; models.has(free); number++) free = `${name}${number}`
    models.set(free, value)
  }
  return models
}

/**
 * Puts them all under `models`, and each under its own name too where that is free. Call it before the user's own
 * variables are set, which then win. The result gives each model as it is to be typed, at that time.
 */
export function addModels({ env, help }: Session): () => string[] {
  const found = findModels()
  const models = Object.fromEntries(found)
  const isFree = (name: string): boolean =>
    /^[A-Za-z_$][\w$]*$/.test(name) && ![env, globalThis].some(scope => name in scope) && !KEPT_NAMES.includes(name)
  env.models = models
  for (const [name, value] of found) if (isFree(name)) env[name] = value
  if (found.size > 0) help.set('models', 'All of the models below')
  return () =>
    [...found].flatMap(([name, value]) => (env[name] === value ? name : env.models === models ? `models.${name}` : []))
}

/** The shell defines these later. */
const KEPT_NAMES = ['require', 'module', 'reload', '_', ...builtinModules]
