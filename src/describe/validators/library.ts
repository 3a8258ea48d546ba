import { createRequire } from 'node:module'
import type { ValidatorOptions } from '../../model/operation-schema.ts'
import type { JsonSchema } from '../types.ts'

/** What a library's converter may ask of the reading that it is part of. */
export interface Reading {
  options: ValidatorOptions
  /** Whether the schema is of what the validator is given, or of what it gives back. */
  direction: 'input' | 'output'
  /** A file of the user's project, for finding its packages. */
  from: string | undefined
  /** The linked schema of a validator or of a JSON Schema. */
  read(given: unknown): JsonSchema
  /** Builds the schema of `key` once. It becomes a definition if it has a name or turns out to hold itself. */
  once(key: object, name: string | undefined, build: () => JsonSchema): JsonSchema
}

/**
 * Turns one library's objects into JSON Schema. It knows them by their shape, since the library is the app's and never
 * ours. A rule that it does not know is left out, which leaves the schema looser than the validator.
 */
export interface Library<Validator extends object = never> {
  recognises(value: Record<string, any>): boolean
  convert(validator: Validator, reading: Reading): JsonSchema
  nameOf?(validator: Validator): string | undefined
  /** Whether the value may be left out altogether. */
  isOptional?(validator: Validator): boolean
}

/** The exports of the CommonJS files that the app has loaded and whose paths match. */
export function loadedModules<Exports>(path: RegExp): Exports[] {
  const modules = Object.entries(createRequire(import.meta.url).cache)
  return modules.flatMap(([file, module]) => (path.test(file.replaceAll('\\', '/')) ? [module?.exports] : []))
}
