import { createRequire } from 'node:module'
import { join } from 'node:path'
import { installedPackage } from '../../../load/index.ts'
import type { FetchHandler, Listener } from '../../../model/index.ts'

const NODE_SERVER = '@hono/node-server'
let honoFile: string | undefined

export function noteHonoFile(file: string): void {
  honoFile = file
}

/** For an app that made no server: @hono/node-server where the project has it, since that is what would serve it. */
export async function listenerForFetch(fetch: FetchHandler): Promise<Listener> {
  const from = [honoFile ?? [], join(process.cwd(), 'package.json')]
    .flat()
    .find(file => installedPackage(NODE_SERVER, file))
  if (from) return createRequire(from)(NODE_SERVER).getRequestListener(fetch)
  return (await import('./fetch-listener.ts')).fetchListener(fetch)
}
