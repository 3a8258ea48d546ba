import { createRequire } from 'node:module'
import type { PackageFile } from '../../../model/index.ts'

/**
 * For a CommonJS package that is one function: tells `observer` of each call's arguments and result. What such a
 * function is given lives on only in a closure.
 */
export function observeExport(
  exported: unknown,
  found: PackageFile,
  observer: (args: any[], result: any) => void,
): void {
  const module = createRequire(found.file).cache[found.file]
  if (!module || typeof exported !== 'function') return
  module.exports = new Proxy(exported, {
    apply(target, self, args) {
      const result: unknown = Reflect.apply(target, self, args)
      observer(args, result)
      return result
    },
  })
}
