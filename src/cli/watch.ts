// `--watch` runs the command in a child process, which names the files that the app rests on, and again when one changes.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import type { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { setTimeout as delay } from 'node:timers/promises'
import { shortPath } from '../base/index.ts'
import { Dependencies } from '../operations/opening/dependencies.ts'
import { FILES_DESCRIPTOR, WATCHED } from './open-app.ts'

const POLL_MS = 100

/** Ends only by a signal. `args` are without `--watch`. */
export async function watch(args: string[], readsInput: boolean, notice: (message: string) => void): Promise<never> {
  const input = readsInput && !process.stdin.isTTY ? await buffer(process.stdin) : undefined
  for (;;) {
    const dependencies = new Dependencies()
    const child = spawn(process.execPath, [...process.execArgv, process.argv[1]!, ...args], {
      env: { ...process.env, [WATCHED]: '1' },
      stdio: ['pipe', 'inherit', 'inherit', 'pipe'],
    })
    child.stdin!.on('error', () => {}).end(input)
    const lines = createInterface({ input: child.stdio[FILES_DESCRIPTOR] as Readable })
    lines.on('line', line => dependencies.add(...(JSON.parse(line) as [string, string])))
    const stop = (signal: NodeJS.Signals): void => {
      child.kill('SIGKILL')
      process.kill(process.pid, signal)
    }
    process.once('SIGINT', stop).once('SIGTERM', stop)
    let isReplaced = false
    const ended = once(child, 'close').then(() => isReplaced || notice('Waiting for a save. Ctrl-C ends it.'))
    let changed: string | undefined
    while (!(changed = dependencies.changed())) await delay(POLL_MS)
    // It may be stuck in the very code that has just been mended.
    isReplaced = true
    child.kill('SIGKILL')
    await ended
    process.off('SIGINT', stop).off('SIGTERM', stop)
    notice(`${shortPath(changed)} has changed.`)
  }
}
