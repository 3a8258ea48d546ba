import type { ForkOptions } from 'node:child_process'
import { syncBuiltinESMExports } from 'node:module'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { WorkerOptions } from 'node:worker_threads'
import { intercept, replace, undoAll, type Undo } from './patch.ts'

/** How a worker or a fork is to be started instead. */
export interface Amendment {
  script: string
  /** A CommonJS file to run first. */
  preload: string
  /** What that file gets from `takeHandedOver`. */
  handOver: string
}

const HANDED_OVER = 'P_LOADER_SETTINGS'

/** Only once, so that threads and processes which merely inherit the preload get nothing. */
export function takeHandedOver(): string | undefined {
  const { getEnvironmentData, setEnvironmentData } = process.getBuiltinModule('node:worker_threads')
  const text = (getEnvironmentData(HANDED_OVER) as string | undefined) ?? process.env[HANDED_OVER]
  setEnvironmentData(HANDED_OVER, undefined as never)
  delete process.env[HANDED_OVER]
  return text
}

const pathOf = (script: unknown): string | undefined =>
  script instanceof URL
    ? script.protocol === 'file:'
      ? fileURLToPath(script)
      : undefined
    : typeof script === 'string'
      ? script
      : undefined

/** Shows `amend` the script of each `new Worker` and `fork`, with a worker's data. */
export function amendThreadsAndForks(amend: (script: string, workerData?: unknown) => Amendment | undefined): Undo {
  const threads = process.getBuiltinModule('node:worker_threads')
  const Worker = new Proxy(threads.Worker, {
    construct(target, [given, options = {}]: [unknown, WorkerOptions?], newTarget) {
      const path = options.eval ? undefined : pathOf(given)
      const amendment = path && amend(path, options.workerData)
      if (!amendment) return Reflect.construct(target, [given, options], newTarget) as object
      const execArgv = ['--require', amendment.preload, ...(options.execArgv ?? [])]
      threads.setEnvironmentData(HANDED_OVER, amendment.handOver)
      try {
        return Reflect.construct(target, [amendment.script, { ...options, execArgv }], newTarget) as object
      } finally {
        threads.setEnvironmentData(HANDED_OVER, undefined as never)
      }
    },
  })
  const undo = undoAll([
    replace(threads, 'Worker', Worker),
    intercept<unknown, [unknown, (string[] | ForkOptions)?, ForkOptions?]>(
      process.getBuiltinModule('node:child_process'),
      'fork',
      ({ args: [given, second, third], proceed }) => {
        const [args, options = {}] = Array.isArray(second) ? [second, third] : [[], second ?? third]
        const path = (options.execPath ?? process.execPath) === process.execPath ? pathOf(given) : undefined
        const amendment = path && amend(options.cwd ? resolve(pathOf(options.cwd)!, path) : path)
        if (!amendment) return proceed()
        const execArgv = ['--require', amendment.preload, ...(options.execArgv ?? process.execArgv)]
        const env = { ...(options.env ?? process.env), [HANDED_OVER]: amendment.handOver }
        return proceed([amendment.script, args, { ...options, execArgv, env }])
      },
    ),
  ])
  syncBuiltinESMExports()
  return undo
}
