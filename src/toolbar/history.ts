import type { Entry } from './entry.ts'

export const MOST_ENTRIES = 100
const MOST_CHARACTERS = 8 * 1024 * 1024

/** The latest requests, oldest first, bounded in number and in size. */
export class History {
  entries: Entry[] = []

  add(entries: Entry[]): void {
    const all = [...this.entries, ...entries].slice(-MOST_ENTRIES)
    let size = all.reduce((sum, { detail }) => sum + detail.length, 0)
    while (size > MOST_CHARACTERS && all.length > 1) size -= all.shift()!.detail.length
    this.entries = all
  }
}
