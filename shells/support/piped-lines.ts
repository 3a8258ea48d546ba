import { fstatSync, readFileSync } from 'node:fs'
import { builtInShell } from './built-in.ts'

/** The lines of stdin. All that is read ahead stays in `builtInShell.unread`, for the shell that follows a reload. */
export async function* pipedLines(): AsyncGenerator<string> {
  let hasEnded = fstatSync(0).isFile()
  let onInput = (): void => {}
  if (hasEnded) builtInShell.unread += readFileSync(0, 'utf8')
  else {
    const end = (): void => ((hasEnded = true), onInput())
    process.stdin.setEncoding('utf8').on('end', end).on('error', end)
    process.stdin.on('data', (text: string) => ((builtInShell.unread += text), onInput()))
  }
  while (!hasEnded || builtInShell.unread !== '') {
    const { unread } = builtInShell
    const length = unread.indexOf('\n') + 1 || (hasEnded ? unread.length : 0)
    if (length === 0) await new Promise<void>(resolve => (onInput = resolve))
    else {
      builtInShell.unread = unread.slice(length)
      yield unread.slice(0, length).replace(/\r?\n$/, '')
    }
  }
}
