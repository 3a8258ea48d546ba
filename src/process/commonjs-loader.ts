import Module from 'node:module'

export interface CommonJsModule {
  filename: string | null
  exports: unknown
  load(file: string): void
  require(id: string): unknown
  _compile(code: string, file: string, format?: string): unknown
}

/** The parts of Node's CommonJS loader that every TypeScript runner stands on. */
export const commonJs = Module as unknown as {
  new (id: string): CommonJsModule
  prototype: CommonJsModule
  _extensions: Record<string, (module: CommonJsModule, file: string) => void>
  _resolveFilename(specifier: string, parent: CommonJsModule | null | undefined, ...rest: unknown[]): string
  _load(specifier: string, parent: null, isMain: boolean): unknown
}
