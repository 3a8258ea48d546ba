// Lets an app that is written for `Bun.serve` load on Node.
import { fileURLToPath } from 'node:url'
import { shared } from '../../base/keys.ts'
import { otherFrameworkIn } from '../../base/other-frameworks.ts'
import { requireEntry, dependenciesOf, packageOf, provideModule, readSource } from '../../load/index.ts'
import type { Undo } from '../../process/patch.ts'
import { offerGlobal } from '../../process/runtime-globals.ts'
import type { Companion } from '../companion.ts'

/** What `Bun.serve` was given, by the listener of the server that it made. */
export const servedByBun = shared('adapters.servedByBun', () => new WeakMap<Function, object>())

let withdraw: Undo | undefined

function isForBun(entry: string): boolean {
  const source = readSource(entry)
  // It would take another way on Node.
  if (/typeof\s+(?:globalThis\.)?Bun\b/.test(source)) return false
  const project = packageOf(entry)
  const packages = project ? dependenciesOf(project) : {}
  // Those that run on several runtimes ask `'Bun' in globalThis`, which cannot be answered for each caller apart.
  if (otherFrameworkIn(packages)) return false
  return /\bBun\.\w|from\s*['"]bun['"]/.test(source) || '@types/bun' in packages || 'bun-types' in packages
}

export const bun: Companion = {
  prepare(entry) {
    withdraw?.()
    if ('Bun' in globalThis || !isForBun(entry)) return
    provideModule('bun', fileURLToPath(new URL('bun.cjs', import.meta.url)))
    // Other packages would take the name for proof of the whole runtime.
    withdraw = offerGlobal('Bun', /[\\/](?:hono[\\/].*adapter|@hono)[\\/]bun[\\/]/, () => requireEntry('bun'))
  },
  open: () => undefined,
}
