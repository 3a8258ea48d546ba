import type { Options } from 'yargs'

/** What a file in `commands/` exports by default. Its name and summary stand in `command-list.ts`. */
export interface Command<Flags = Record<string, unknown>> {
  /** The arguments after the command's name, for `--help`: `[URI] URL [name=value ...]`. */
  usage: string
  /** More than the summary, for `--help`. */
  description?: string
  /** A repeatable flag has `array: true`, and takes one value each time. With `requiresArg: false` the value is optional. */
  flags: Record<string, Options>
  /** Flags that other tools have, as typed, each with what to do here. */
  foreignFlags?: Record<string, string>
  /** A call without the leading `p `, and what it does. */
  examples: [call: string, purpose: string][]
  /** The app keeps stdout, as under `serve`, `shell` and `run`. Otherwise what it writes there goes to stderr. */
  appOwnsStdout?: boolean
  /** Sees each flag that takes no value with what follows it, and throws if that was meant as its value. */
  checkSwitch?(flag: string, following: string | undefined): void
  /** Sees the arguments first, and may move those that are not the command's own behind `--`. */
  arrange?(args: string[]): string[]
  /** Resolves to the exit status; the process then flushes its output and ends. Throws `UserError` for a mistake. */
  run(call: Call<Flags>): Promise<number | void>
}

export interface Call<Flags = Record<string, unknown>> {
  /** The command's name. */
  name: string
  /** By camelCase name. */
  flags: Flags & { debug?: boolean }
  /** The flags that have a value, by their declared names, in the order given. */
  inOrder: [flag: string, value: string][]
  /** The arguments that are neither flags nor variables. */
  words: string[]
  /** The `name=value` arguments. */
  vars: Record<string, string>
  /** What followed `--`. */
  rest: string[]
  /** The command's result: stdout, or the file of its `output` flag. */
  out: Output
  /** One line on stderr, unless `-q` was given. */
  notice(message: string): void
  /** The same, for what qualifies the answer and must not be missed. */
  warn(message: string): void
  /** All that `warn` has said, for a report that is read without stderr. */
  warnings: string[]
}

export interface Output {
  /** Resolves when more may be written. */
  write(chunk: string | Uint8Array): Promise<void>
  /** One indented JSON value and a newline. */
  json(value: unknown): Promise<void>
  readonly isTerminal: boolean
  readonly columns: number
  /** Breaks lines between words on a terminal; `indent` begins each continuation. */
  wrap(text: string, indent?: string): string
  /** Colours text on a terminal, unless `NO_COLOR` is set. */
  paint(style: Style, text: string): string
}

export type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan'
