import { framesAbove, isUsersFile } from '../base/index.ts'
import type { Undo } from './patch.ts'

/** Defines a global of another runtime. Only the user's own files see it, and those whose path `packages` matches. */
export function offerGlobal(name: string, packages: RegExp, make: () => unknown): Undo {
  function get(): unknown {
    const file = framesAbove(get, 1)[0]?.getFileName() ?? ''
    return isUsersFile(file) || packages.test(file) ? make() : undefined
  }
  const set = (value: unknown): void => void Object.defineProperty(globalThis, name, { value, writable: true })
  Object.defineProperty(globalThis, name, { get, set, configurable: true })
  return () => void Reflect.deleteProperty(globalThis, name)
}
