// The shell's `reload()`. Modules cannot be unloaded, so the command runs again in a fresh process on the same terminal.
import { spawnSync } from 'node:child_process'
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { Server, Socket } from 'node:net'
import { constants, tmpdir } from 'node:os'
import { join } from 'node:path'
import { builtInShell } from '../../../shells/support/built-in.ts'
import { onlyOurs } from '../../process/child-processes.ts'
import { objectsInHeap } from '../../process/heap.ts'
import { flushOutput } from '../output.ts'
import type { Invocation } from '../run-again.ts'

/** Names the file through which a shell passes its unread input on. That the file exists asks for another shell. */
const HANDOVER = 'P_SHELL_HANDOVER'

/** Also one that does not keep the process alive. The standard streams have an `fd`. */
const isOpenHandle = (value: object): boolean =>
  (value instanceof Server && value.listening) ||
  (value instanceof Socket && Object.hasOwn(value, 'connecting') && !('fd' in value))

export class Reloading {
  readonly #handover = process.env[HANDOVER]
  readonly #invocation: Invocation = { cwd: process.cwd(), env: { ...process.env }, args: process.argv.slice(1) }

  /** Make it before the app loads, which changes the environment. */
  constructor() {
    delete process.env[HANDOVER]
    if (!this.#handover || !existsSync(this.#handover)) return
    builtInShell.unread = readFileSync(this.#handover, 'utf8')
    rmSync(this.#handover)
    // The first process only waits, and cannot pass on a signal that ends it.
    const { ppid } = process
    const timer = setInterval(() => {
      if (process.ppid === ppid) return
      clearInterval(timer)
      process.kill(process.pid, 'SIGTERM')
    }, 200).unref()
  }

  get isReloaded(): boolean {
    return this.#handover !== undefined
  }

  /** Call it once the app is closed. Resolves to the exit status. */
  async goOn(): Promise<number> {
    await flushOutput()
    if (process.stdin.isTTY) process.stdin.setRawMode(false)
    if (this.#handover) {
      // What is read from now on would be lost.
      process.stdin.destroy()
      writeFileSync(this.#handover, builtInShell.unread)
      return 0
    }
    // What the old app left open would hold its locks and ports.
    for (const handle of objectsInHeap(isOpenHandle)) {
      if (handle instanceof Server) handle.close()
      else (handle as Socket).destroy()
    }
    return this.#runShells()
  }

  /** It waits without turning the event loop, so that no timer of the old app ever fires again. */
  #runShells(): number {
    const { cwd, env, args } = this.#invocation
    const folder = mkdtempSync(join(tmpdir(), 'p-shell-'))
    const file = join(folder, 'input')
    writeFileSync(file, builtInShell.unread)
    for (const signal of ['SIGTERM', 'SIGHUP']) process.removeAllListeners(signal)
    process.on('SIGINT', () => {})
    const options = { cwd, env: { ...env, [HANDOVER]: file }, stdio: 'inherit' as const }
    for (;;) {
      const { status, signal } = onlyOurs(() => spawnSync(process.execPath, [...process.execArgv, ...args], options))
      if (status === 0 && existsSync(file)) continue
      rmSync(folder, { recursive: true, force: true })
      return status ?? 128 + constants.signals[signal ?? 'SIGKILL']
    }
  }
}
