import { createRequire } from 'node:module'
import type { PackageFile } from '../../model/index.ts'

/**
 * For a CommonJS package that is one function: tells `observer` of each call's arguments and result. What such a
 * function is given lives on only in a closure.
 */
export function observeExport(exported: unknown, found: PackageFile, observer: (args: any[], result: any) => void): void {
  const module = createRequire(found.file).cache[found.file] as Record<PropertyKey, unknown> | undefined
  if (!module || typeof exported !== 'function') return
  const observed = new Proxy(exported, {
    apply(target, self, args) {
      const result: unknown = Reflect.apply(target, self, args)
      observer(args, result)
      return result
    },
  })
  // Besides `exports`, Node keeps a copy under a symbol for a module that `import` is waiting on.
  for (const key of Reflect.ownKeys(module)) {
    if (Object.getOwnPropertyDescriptor(module, key)!.value === exported) module[key] = observed
  }
}
