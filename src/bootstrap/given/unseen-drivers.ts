// Some drivers open no socket of Node's. They are dealt with as they load, which is missed if that was earlier, or in Jest.
import { createRequire } from 'node:module'
import { UserError } from '../../base/index.ts'
import { shared } from '../../base/keys.ts'
import { testRunner } from '../../base/test-runner.ts'
import { loadedFiles } from '../../load/index.ts'
import { nativeDatabaseOfFile } from '../../services/identify.ts'
import { sayOnStderr } from '../notices.ts'

const PRISMA_ENGINE = /@prisma[\\/]client[\\/]runtime[\\/](?:library|binary|index)\.js$/

/** The files that were first required during an offline load. */
const covered = shared('bootstrap.coveredOffline', () => new Set<string>())
const requiredFiles = (): string[] => Object.keys(createRequire(import.meta.url).cache)

/** Call it before an offline load, and its result after. That throws if the app would reach its real database. */
export function watchUnseenDrivers(): () => void {
  const earlier = new Set(requiredFiles())
  return () => {
    const files = requiredFiles()
    if (testRunner() !== 'Jest') for (const file of files) if (!earlier.has(file)) covered.add(file)
    if (files.some(file => PRISMA_ENGINE.test(file) && !covered.has(file))) {
      throw new UserError("The app cannot be kept offline: Prisma's native engine was loaded earlier, or by Jest.", {
        remedy: 'Let bootstrap() be the first to import it, outside Jest. Or mock the client, or use a test database.',
      })
    }
    // The loader's own files have had this notice.
    const seen = new Set(loadedFiles())
    for (const name of new Set(files.flatMap(file => (!seen.has(file) && nativeDatabaseOfFile(file)) || [])))
      sayOnStderr(`${name} has no stand-in: it is opened as it is, and the app may write to it.`)
  }
}
