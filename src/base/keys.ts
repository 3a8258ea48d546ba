// `p` and the app may hold different copies of the package, so what passes between them goes by registered symbols.

/** On an app made by our framework: its `NativeApp`. */
export const NATIVE_APP: unique symbol = Symbol.for('pyramidion.app')

/** On an env: a function that gives its `AppModel`. */
export const MODEL: unique symbol = Symbol.for('pyramidion.model')

/** On a settings object, enumerable so that it survives a spread: the absolute path of the deployment file. */
export const SETTINGS_FILE: unique symbol = Symbol.for('pyramidion.settingsFile')

/** On a Node request: its `Mount`. */
export const MOUNT: unique symbol = Symbol.for('pyramidion.mount')

/** On a Node request under a filter with `onError`: a function that takes an error the app left unhandled. */
export const ON_ERROR: unique symbol = Symbol.for('pyramidion.onError')

/** A registry's slot: the set of locales for which it has a catalogue. */
export const LOCALES: unique symbol = Symbol.for('pyramidion.locales')

/** What filters and URL maps have learnt about a request's public address. `req.url` no longer holds `scriptName`. */
export interface Mount {
  /** Percent-encoded, with a leading and no trailing slash; empty at the root. */
  scriptName: string
  scheme?: string
  host?: string
  clientAddress?: string
}

export interface RequestMarks {
  [MOUNT]?: Mount
  [ON_ERROR]?: (error: unknown) => void
}

/** State that every copy of the package in this process shares. */
export function shared<T>(name: string, create: () => T): T {
  const store = globalThis as Record<symbol, unknown>
  return (store[Symbol.for(`pyramidion.${name}`)] ??= create()) as T
}
