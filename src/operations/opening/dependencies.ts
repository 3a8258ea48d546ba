// The files that a loaded app rests on, and whether any has changed since it read them.
import { readdirSync } from 'node:fs'
import { resolve } from 'node:path'
import { signatureOf } from '../../base/files/file-signature.ts'
import { isUsersFile, pathOf } from '../../base/index.ts'
import { cacheFolder } from '../../base/files/cache-files.ts'
import { onFileLoaded } from '../../load/index.ts'
import { onFileRead } from '../../process/file-reads.ts'
import type { Undo } from '../../process/patch.ts'

/** What an app writes by itself, and what editors leave. */
const NOT_ITS_INPUT =
  /^[\\/](?:proc|sys|dev)[\\/]|\.(?:log|pid|sw[a-z]|tmp|sqlite3?|db|db-\w+)$|~$|(?:^|[\\/])(?:\.#|node_modules$)/

/** A folder's is its list of names, since a new file in it may be a new route. */
function stampOf(path: string): string {
  const signature = signatureOf(path)
  if (signature !== 'folder') return signature
  try {
    return readdirSync(path)
      .filter(name => !NOT_ITS_INPUT.test(name) && !name.startsWith('.'))
      .join('/')
  } catch {
    return signature
  }
}

/** Modules are told of for good. Other files, such as settings, until the undo. */
export function noteDependencies(onFile: (path: string, signature: string) => void): Undo {
  const noted = new Set<string>()
  const cache = cacheFolder()
  function note(path: string, signature?: string): void {
    if (noted.has(path) || !isUsersFile(path) || NOT_ITS_INPUT.test(path) || path.startsWith(cache)) return
    noted.add(path)
    onFile(path, signature ?? stampOf(path))
  }
  onFileLoaded(note)
  // An install changes one of these.
  for (const name of ['package.json', 'package-lock.json', 'pnpm-lock.yaml', 'yarn.lock']) note(resolve(name))
  return onFileRead(path => note(resolve(pathOf(String(path)))))
}

export class Dependencies {
  readonly #stamps = new Map<string, string>()

  readonly add = (path: string, stamp: string): void => {
    if (!this.#stamps.has(path)) this.#stamps.set(path, stamp)
  }

  /** One that is no longer as it was read. */
  changed(): string | undefined {
    for (const [path, stamp] of this.#stamps) if (stampOf(path) !== stamp) return path
    return undefined
  }
}
