// Workers and forks start with a bare Node, so a project's TypeScript needs the loader handed on to them.
import { join, resolve } from 'node:path'
import { isFile, isInstalled } from '../../base/files/files.ts'
import { isForeignFile } from '../../base/index.ts'
import { shared } from '../../base/keys.ts'
import { amendThreadsAndForks, type Amendment } from '../../process/threads-and-forks.ts'
import { sourceOfBuild } from '../resolve/builds.ts'
import { findFile } from '../resolve/resolve.ts'
import { settings } from '../settings.ts'
import { reportFile } from './loaded-files.ts'

const state = shared('load.threadsAndForks', () => ({ isAmended: false }))

/** A logger's transport is told its files in advance. Most are installed ones, and are left to start as fast as they can. */
function runsOnlyJavaScript(script: string, workerData: unknown): boolean {
  if (!isInstalled(script) || typeof (workerData as { filename?: unknown } | null)?.filename !== 'string') return false
  const seen = new Set([workerData])
  for (const value of seen) {
    if (typeof value === 'string' && /\.[cm]?tsx?$/.test(value)) return false
    if (Array.isArray(value) || (value as object | null)?.constructor === Object)
      for (const member of Object.values(value as object)) seen.add(member)
  }
  return true
}

function amend(given: string, workerData: unknown): Amendment | undefined {
  const path = resolve(given)
  if (!isForeignFile(path) || runsOnlyJavaScript(path, workerData)) return undefined
  // Code that is written to be built names `job.js`.
  const source = isFile(path) ? undefined : (findFile(path, true) ?? sourceOfBuild(path))
  reportFile(source ?? path)
  return {
    script: source ?? given,
    preload: join(import.meta.dirname, 'child-loader.cjs'),
    handOver: JSON.stringify({ ...settings, requiredAsCommonJs: [] }),
  }
}

/** JavaScript that names such a file may start it. */
export const namesTypeScript = (code: string): boolean => /\.[cm]?ts['"`]/.test(code)

export function handOnLoader(): void {
  if (state.isAmended) return
  state.isAmended = true
  amendThreadsAndForks(amend)
}
