// A module runs once, and an app that it made stays closed. A later load runs that app's modules again.
import { LoadError, shortPath } from '../../base/index.ts'
import { shared } from '../../base/keys.ts'
import { testRunner } from '../../base/test-runner.ts'
import { loadedFiles } from '../../load/index.ts'
import { resetModulesOfJest } from '../../load/jest.ts'
import { markModules, type ModuleMark } from '../../load/renewal/mark.ts'
import type { HostedApp } from '../../model/index.ts'
import { boundByEntry, findApp, type Search } from './find-app.ts'
import type { Found } from './recognise.ts'

export type AppFinder = (search: Search) => Promise<Found>

interface EntryLoads {
  /** The moment before the first. */
  mark: ModuleMark
  /** The files that they brought in. */
  files: Set<string>
  /** That of the last. */
  app?: object
}

const { closed, entries } = shared('bootstrap.closedApps', () => ({
  closed: new WeakSet<object>(),
  entries: new Map<string, EntryLoads>(),
}))

/** An app without shutdown hooks, such as Express's, works on. */
export function closeApp({ app }: Found, hosted: HostedApp): unknown {
  if (hosted.close) closed.add(app)
  return hosted.close?.()
}

export async function findOpenApp(search: Search, given: AppFinder | undefined): Promise<Found> {
  const { file, node } = search
  const find = given ?? findApp
  const loads = entries.get(file) ?? { mark: markModules(), files: new Set() }
  entries.set(file, loads)
  const known = new Set(loadedFiles())
  let found = await find(search)
  const runner = testRunner()
  if (closed.has(found.app) && runner === 'Jest' && !given) {
    search.notice(
      `${shortPath(file)} holds a closed app, so bootstrap() calls jest.resetModules() and loads a second copy of its modules: the test's earlier imports, and spies on them, do not reach it.`,
    )
    resetModulesOfJest()
    boundByEntry.clear()
    found = await find(search)
  } else if (closed.has(found.app) && !(runner && given)) {
    const { modulesBefore, renewModules } = await import('../../load/renewal/renew.ts')
    const inUse = [...entries.values()].flatMap(({ app, files }) => (app && !closed.has(app) ? [...files] : []))
    // The modules of the script and of open apps stay theirs, unless the closed app is among them.
    for (const kept of [[...modulesBefore(loads.mark), ...inUse], []]) {
      for (const renewed of renewModules(given ? [] : [file], new Set(kept))) boundByEntry.delete(renewed)
      found = await find(search)
      if (!closed.has(found.app)) break
    }
  }
  if (closed.has(found.app)) {
    const reset =
      runner && given ? `, or call ${runner === 'Jest' ? 'jest' : 'vi'}.resetModules() before it is imported again` : ''
    throw new LoadError('This app was shut down by an earlier closer(), and cannot start again.', {
      place: node.placeOf(),
      remedy: `Share one env among the tests, or give bootstrap() a factory that builds the app${reset}.`,
    })
  }
  for (const each of loadedFiles()) if (!known.has(each)) loads.files.add(each)
  loads.app = found.app
  return found
}
