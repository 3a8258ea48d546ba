import { createRequire } from 'node:module'

/** Loads another entry of the build, which lies beside every chunk. */
export const requireEntry = <Exports>(name: string): Exports =>
  createRequire(import.meta.url)(`./${name}.cjs`) as Exports

/** Here, in a chunk that Node itself compiles: code that comes from our bytecode cache has no `import()`. */
export const importUrl = (url: string): Promise<Record<string, unknown>> => import(url)
