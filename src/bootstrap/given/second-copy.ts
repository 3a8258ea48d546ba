import { dirname, relative } from 'node:path'
import { shortPath, type Site } from '../../base/index.ts'
import { shared } from '../../base/keys.ts'
import { testRunner } from '../../base/test-runner.ts'
import type { Plan } from '../../config/plan.ts'
import { sayOnStderr } from '../notices.ts'

const told = shared('bootstrap.toldOfCopies', () => new Set<string>())

/** Vitest keeps modules of its own, apart from Node's. This says so once for each URI. */
export function noticeSecondCopy({ file, isModule }: Plan, caller: Site | null): void {
  if (testRunner() !== 'Vitest' || told.has(file)) return
  told.add(file)
  const path = isModule && caller ? relative(dirname(caller.file), file).replaceAll('\\', '/') : 'app.js'
  sayOnStderr(
    `bootstrap() loads ${shortPath(file)} outside Vitest, as a second copy of its modules: the test's mocks, spies and imports do not reach it. For one copy, write bootstrap(() => import('${path.startsWith('.') ? '' : './'}${path}')).`,
  )
}
