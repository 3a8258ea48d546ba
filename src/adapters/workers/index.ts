// Cloudflare Workers: an app that exports `fetch`, in a project with a wrangler config.
import { dirname, join } from 'node:path'
import { upwards } from '../../base/files/files.ts'
import { isFile, packageOf } from '../../load/index.ts'
import type { Companion } from '../companion.ts'
import type { Worker } from './worker.ts'

const CONFIG_NAMES = ['wrangler.json', 'wrangler.jsonc', 'wrangler.toml']

let worker: Worker | undefined

function configAround(entry: string): string | undefined {
  const root = packageOf(entry)?.root
  for (const folder of upwards(dirname(entry))) {
    const found = CONFIG_NAMES.map(name => join(folder, name)).find(isFile)
    if (found || folder === root) return found
  }
  return undefined
}

export const workers: Companion = {
  async prepare(entry) {
    const config = configAround(entry)
    worker = config === undefined ? undefined : new (await import('./worker.ts')).Worker(config, entry)
  },

  open(hosting) {
    const opened = worker
    // An entry that listens by itself is a Node app, wherever else it is deployed.
    if (!opened || hosting.server) return undefined
    return Promise.resolve({ extend: hosted => opened.host(hosted, hosting) })
  },
}
