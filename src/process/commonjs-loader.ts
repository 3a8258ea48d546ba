import Module from 'node:module'
import { replace, type Undo } from './patch.ts'

export interface CommonJsModule {
  filename: string | null
  exports: unknown
  load(file: string): void
  require(id: string): unknown
  _compile(code: string, file: string, format?: string): unknown
}

export type ExtensionHandler = (module: CommonJsModule, file: string) => void
type Resolver = (specifier: string, parent: CommonJsModule | null | undefined, ...rest: unknown[]) => string

/** The parts of Node's CommonJS loader that every TypeScript runner stands on. */
const commonJs = Module as unknown as {
  new (id: string): CommonJsModule
  prototype: CommonJsModule
  _extensions: Record<string, ExtensionHandler>
  _resolveFilename: Resolver
  _load(specifier: string, parent: null, isMain: boolean): unknown
  _initPaths(): void
}

// Each wrapper takes the member's place itself, since a frame more for every nested `require` would fill users' stacks.
type Wrapping<Member> = (original: Member) => Member

export const wrapResolve = (wrap: Wrapping<Resolver>): Undo =>
  replace(commonJs, '_resolveFilename', wrap(commonJs._resolveFilename))

export const wrapCompile = (
  wrap: Wrapping<(this: CommonJsModule, code: string, file: string, format?: string) => unknown>,
): Undo => replace(commonJs.prototype, '_compile', wrap(commonJs.prototype._compile))

export const wrapLoad = (wrap: Wrapping<(this: CommonJsModule, file: string) => void>): Undo =>
  replace(commonJs.prototype, 'load', wrap(commonJs.prototype.load))

export const handlerOf = (extension: string): ExtensionHandler => commonJs._extensions[extension]!

export const setHandler = (extension: string, handler: ExtensionHandler): Undo =>
  replace(commonJs._extensions, extension, handler)

/** The same, and whoever assigns another is ignored. */
export function pinHandler(extension: string, handler: ExtensionHandler): Undo {
  const undo = setHandler(extension, handler)
  Object.defineProperty(commonJs._extensions, extension, { get: () => handler, set() {} })
  return undo
}

/** With `isMain` the file is `require.main`. */
export const requireFile = (file: string, isMain: boolean): unknown => commonJs._load(file, null, isMain)

/** Runs code as the ES module at `file`, synchronously, as `require` does. Node keeps it, and later imports get it. */
export function runModule(code: string, file: string): Record<string, unknown> {
  const module = new commonJs(file)
  module._compile(code, file, 'module')
  return module.exports as Record<string, unknown>
}

/** Node reads `NODE_PATH` only when it starts. */
export const rereadNodePath = (): void => commonJs._initPaths()
