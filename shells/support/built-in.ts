// What passes between `p shell` and its own shell, beyond the env and the banner that any shell gets.

export const builtInShell = {
  /** Taken before the app's output can be sent elsewhere. */
  print: process.stdout.write.bind(process.stdout) as (text: string) => unknown,
  /** Piped input ends at its first error, with status 1. */
  stopsAtError: false,
  /** Aborted by `reload()`. */
  reloading: new AbortController(),
  /** Piped input that has been read, and not yet evaluated. */
  unread: '',
}
