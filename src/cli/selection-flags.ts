// The flags that pick rows, and compare them, on `routes` and on `access`.
import type { Options } from 'yargs'
import type { Selection } from '../analysis/select-routes.ts'

const repeatable = { type: 'string', array: true } as const

export const selectionFlags: Record<string, Options> = {
  glob: { alias: 'g', ...repeatable, describe: 'Only routes whose name or pattern matches' },
  method: { alias: 'm', ...repeatable, describe: 'Only routes that take this method' },
  with: { ...repeatable, describe: 'Only routes with this middleware, guard, permission or annotation' },
  without: { ...repeatable, describe: 'Only routes without it; "permission" stands for any permission' },
}

export const diffFlags: Record<string, Options> = {
  diff: { type: 'string', describe: 'Compare with a saved --json, or with a git revision; exit 1 on a difference' },
  reporter: { type: 'string', choices: ['text', 'markdown'], describe: 'How to print the result' },
}

export const selectionOf = (flags: Selection): Selection => ({
  glob: flags.glob,
  method: flags.method,
  with: flags.with,
  without: flags.without,
})
