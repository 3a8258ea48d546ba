import { createRequire } from 'node:module'
import { runInThisContext } from 'node:vm'
import { shared } from '../../base/keys.ts'

/** A moment, for telling later which modules had run by then. It costs next to nothing to take. */
export interface ModuleMark {
  required: string[]
  /** Node has no list of ES modules. V8 numbers its scripts in order, so those before this one are the earlier ones. */
  scriptName: string
  /** Keeps that script from being collected. */
  anchor: unknown
}

const marks = shared('load.marks', () => ({ count: 0 }))

export function markModules(): ModuleMark {
  const scriptName = `pyramidion:mark-${++marks.count}`
  const required = Object.keys(createRequire(import.meta.url).cache)
  return { required, scriptName, anchor: runInThisContext('() => {}', { filename: scriptName }) }
}
