import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { project, repo } from '../../support/p.js'

/** A CommonJS project in which Express and the database drivers of `test/full/drivers` can be required. */
export function driverProject(files) {
  const folder = project({ 'package.json': { name: 'shop' }, ...files }, { packages: 'none' })
  symlinkSync(join(repo, 'test/full/drivers/node_modules'), join(folder, 'node_modules'))
  return folder
}
