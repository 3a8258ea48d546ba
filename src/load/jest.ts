// In Jest's sandbox `node:module` is an imitation, which our loader cannot join. Jest's own loads the files instead.
import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'
import { importUrl } from '../base/entries.ts'

export async function importInJest(file: string): Promise<{ exported: unknown }> {
  try {
    return { exported: createRequire(file)(file) }
  } catch (error) {
    if ((error as NodeJS.ErrnoException | null)?.code !== 'ERR_REQUIRE_ESM') throw error
    return { exported: await importUrl(pathToFileURL(file).href) }
  }
}

export function resetModulesOfJest(): void {
  ;(createRequire(import.meta.url)('@jest/globals') as { jest: { resetModules(): void } }).jest.resetModules()
}
