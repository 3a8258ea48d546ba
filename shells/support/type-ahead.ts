import type { Key } from 'node:readline'
import type { REPLServer } from 'node:repl'

/** Readline turns this off for pasted text, so that a tab in it stays a tab. */
type Completing = REPLServer & { isCompletionEnabled?: boolean | undefined }

/**
 * With an evaluator of our own, Node's REPL starts on a pasted line before the one above it is done. This gives a
 * function that holds the keys back until some work has settled. Ctrl-C gets through, and drops those that wait.
 */
export function typeAhead(server: Completing): (work: Promise<unknown>) => void {
  const listeners = server.input.listeners('keypress')
  const waiting: { text: string | undefined; key: Key; completes: boolean | undefined }[] = []
  let holds = 0

  function passOn(): void {
    const { isCompletionEnabled } = server
    for (let next; holds === 0 && (next = waiting.shift());) {
      server.isCompletionEnabled = next.completes
      for (const listener of listeners) listener(next.text, next.key)
    }
    server.isCompletionEnabled = isCompletionEnabled
  }

  function onKey(text: string | undefined, key: Key): void {
    if (key.ctrl && key.name === 'c') {
      waiting.length = 0
      for (const listener of listeners) listener(text, key)
    } else {
      waiting.push({ text, key, completes: server.isCompletionEnabled })
      passOn()
    }
  }

  server.input.removeAllListeners('keypress').on('keypress', onKey)
  server.once('close', () => {
    server.input.off('keypress', onKey)
    waiting.length = 0
  })
  return work => {
    holds++
    void work.finally(() => {
      holds--
      passOn()
    })
  }
}
