import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { fileURLToPath } from 'node:url'
import { intercept, undoAll, type Undo } from './patch.ts'

/**
 * Tells of each variable that is asked for and not set. Only those reach the prototype, so `process.env` itself stays
 * what it is. `callee` is for taking the reader's stack.
 */
export function onMissingVariable(listener: (name: string, callee: Function) => void): Undo {
  const { env } = process
  const prototype: object = Object.getPrototypeOf(env)
  function get(target: object, key: string | symbol, receiver: unknown): unknown {
    if (typeof key === 'string' && !(key in target)) listener(key, get)
    return Reflect.get(target, key, receiver)
  }
  Object.setPrototypeOf(env, new Proxy(prototype, { get }))
  return () => void Object.setPrototypeOf(env, prototype)
}

/** Has reads of a file go to the one that `substituteFor` names, where it names one. */
export function redirectReads(substituteFor: (path: string) => string | undefined): Undo {
  const redirect = (holder: object, name: string): Undo =>
    intercept(holder, name, ({ args: [path = name === 'loadEnvFile' ? '.env' : undefined, ...rest], proceed }) => {
      const substitute = typeof path === 'string' ? substituteFor(path) : undefined
      return substitute ? proceed([substitute, ...rest]) : proceed()
    })
  const undo = undoAll([
    ...['readFileSync', 'readFile', 'existsSync', 'accessSync', 'statSync'].map(name => redirect(fs, name)),
    redirect(fs.promises, 'readFile'),
    redirect(process, 'loadEnvFile'),
  ])
  syncBuiltinESMExports()
  return undo
}

/** Tells of each whole file that is about to be read by its path. What the listener returns is called once it has been. */
export function onFileRead(listener: (path: string) => (() => void) | undefined): Undo {
  const watch = (holder: object, name: string): Undo =>
    intercept(holder, name, ({ args, proceed }) => {
      const path: unknown = args[0] instanceof URL && args[0].protocol === 'file:' ? fileURLToPath(args[0]) : args[0]
      const done = typeof path === 'string' ? listener(path) : undefined
      if (!done) return proceed()
      if (holder === fs.promises) return (proceed() as Promise<unknown>).finally(done)
      const callback: unknown = args.at(-1)
      if (typeof callback === 'function')
        return proceed([...args.slice(0, -1), (...results: unknown[]) => (done(), callback(...results))])
      try {
        return proceed()
      } finally {
        done()
      }
    })
  const undo = undoAll([watch(fs, 'readFileSync'), watch(fs, 'readFile'), watch(fs.promises, 'readFile')])
  syncBuiltinESMExports()
  return undo
}

/** `process.loadEnvFile` reads its file past `fs`. */
export const aroundLoadEnvFile = (around: (call: { proceed(): unknown }) => unknown): Undo =>
  intercept(process, 'loadEnvFile', around)
