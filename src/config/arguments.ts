// What the public calls take for a config URI and its variables.

/** A path with an optional `#section`, or a `file:` URL. */
export type ConfigUri = string | URL

export interface VariableOptions {
  /** The values of `%(name)s`, as `name=value` gives them to a command. */
  vars?: Record<string, string | number | boolean> | undefined
}

export function variablesOf({ vars = {} }: VariableOptions): Record<string, string> {
  return Object.fromEntries(Object.entries(vars).map(([name, value]) => [name, String(value)]))
}
