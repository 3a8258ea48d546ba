import { syncBuiltinESMExports } from 'node:module'
import { intercept, undoAll, type Undo } from './patch.ts'

let isOurs = false

/** What `work` starts is no program of the app's. */
export function onlyOurs<T>(work: () => T): T {
  isOurs = true
  try {
    return work()
  } finally {
    isOurs = false
  }
}

/** Shows `mayRun` the command line of each program that the app starts. Where it says no, one that does nothing runs. */
export function onSpawning(mayRun: (commandLine: string) => boolean): Undo {
  const childProcess = process.getBuiltinModule('node:child_process')
  const { spawnSync } = childProcess
  const idle = [process.execPath, '-e', ''] as const
  const undo = undoAll([
    intercept<unknown, [{ args: string[] }]>(
      childProcess.ChildProcess.prototype,
      'spawn',
      ({ args: [options], proceed }) =>
        isOurs || mayRun(options.args.join(' '))
          ? proceed()
          : proceed([{ ...options, file: idle[0], args: [...idle] }]),
    ),
    ...['spawnSync', 'execSync', 'execFileSync'].map(name =>
      intercept(childProcess, name, ({ args, proceed }) => {
        if (isOurs || mayRun([args[0], ...(Array.isArray(args[1]) ? args[1] : [])].join(' '))) return proceed()
        const result = spawnSync(idle[0], idle.slice(1), { encoding: args.at(-1)?.encoding })
        return name === 'spawnSync' ? result : result.stdout
      }),
    ),
  ])
  syncBuiltinESMExports()
  return undo
}
