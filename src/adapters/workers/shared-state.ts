// What the module `cloudflare:workers` shares with the hosting of the Worker.
import { shared } from '../../base/keys.ts'

export const workerEnv = shared<Record<string, unknown>>('workers.env', () => ({}))

const unfinished = shared('workers.unfinished', () => new Set<Promise<unknown>>())

export function waitUntil(work: unknown): void {
  const settled: Promise<unknown> = Promise.resolve(work)
    .catch((error: unknown) => console.error(error))
    .finally(() => unfinished.delete(settled))
  unfinished.add(settled)
}

/** Cloudflare gives such work 30 seconds. */
export async function finishWork(): Promise<void> {
  const limit = new Promise(resolve => setTimeout(resolve, 30_000, true).unref())
  while (unfinished.size > 0 && (await Promise.race([limit, Promise.all(unfinished)])) !== true);
}
