import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { bootstrap } from 'pyramidion'
import { project } from '../../support/p.js'

const folder = new URL('../drivers/', import.meta.url)
const modules = await Promise.all(readdirSync(folder).map(file => import(new URL(file, folder))))

/** The drivers of the quick suite, or with `MORE_DRIVERS` set the others; of those, the ones whose name matches `DRIVER`. */
export const drivers = modules
  .flatMap(module => (process.env.MORE_DRIVERS ? (module.more ?? []) : module.default))
  .filter(({ name }) => new RegExp(process.env.DRIVER ?? '').test(name))

/** Loads an entry in this process. `explain(method, url)` asks the model that the commands use. */
export async function load(cwd, entry = 'app.js') {
  const env = await bootstrap(join(cwd, entry))
  const model = await env[Symbol.for('pyramidion.model')]()
  const explain = (method, url, headers) => model.explain({ method, url, headers: { host: 'localhost', ...headers } })
  return { cwd, env, model, explain }
}

export const writeApp = (driver, items, moreFiles) =>
  project({ ...driver.files(items), ...moreFiles }, { packages: driver.packages })

export const viewName = (driver, name) => driver.viewName?.(name) ?? name
export const middlewareName = (driver, name) => driver.middlewareName?.(name) ?? name
export const names = layers => layers.map(layer => layer.name)
export const answerOf = explanation => explanation.candidates.find(({ verdict }) => verdict === 'answers')

/** The first `quick` of some cases, or with `MORE_DRIVERS` set the others. */
export const casesToRun = (cases, quick) => (process.env.MORE_DRIVERS ? cases.slice(quick) : cases.slice(0, quick))
