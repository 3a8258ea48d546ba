// The folder in which the processes of a command note the requests that they serve.
import { accessSync, constants, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, join, resolve } from 'node:path'
import type { LogLine, LoggedRequest, Outline } from '../../bootstrap/same-app.ts'

export interface RequestLog {
  folder: string
  /** The environment in which a command writes to it. */
  env: NodeJS.ProcessEnv
  remove(): void
}

export function openRequestLog(env: NodeJS.ProcessEnv): RequestLog {
  const folder = mkdtempSync(join(resolve(tmpdir()), 'p-coverage-'))
  const preload = join(folder, 'preload.cjs')
  const entry = JSON.stringify(join(import.meta.dirname, 'request-log.cjs'))
  writeFileSync(preload, `require(${entry}).logRequests(__dirname)\n`)
  const option = `--require "${preload.replace(/["\\]/g, '\\$&')}"`
  return {
    folder,
    env: {
      ...env,
      ...pathWithNodeShim(folder, option, env),
      NODE_OPTIONS: `${option} ${env.NODE_OPTIONS ?? ''}`.trim(),
    },
    remove: () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }),
  }
}

const quoted = (text: string): string => `'${text.replaceAll("'", String.raw`'\''`)}'`

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK)
    return true
  } catch {
    return false
  }
}

/** Scripts such as `NODE_OPTIONS=--experimental-vm-modules jest` replace ours, so a `node` on the path puts it back. */
function pathWithNodeShim(folder: string, option: string, { PATH = '' }: NodeJS.ProcessEnv): { PATH?: string } {
  const node = PATH.split(delimiter)
    .map(each => resolve(each, 'node'))
    .find(isProgram)
  if (!node || process.platform === 'win32') return {}
  const script = `#!/bin/sh
case "$NODE_OPTIONS" in *${quoted(option)}*) ;; *) export NODE_OPTIONS=${quoted(option)}" $NODE_OPTIONS" ;; esac
exec ${quoted(node)} "$@"
`
  writeFileSync(join(folder, 'node'), script, { mode: 0o755 })
  return { PATH: folder + delimiter + PATH }
}

export function* readRequestLog(folder: string): Iterable<LoggedRequest & { outline: Outline | undefined }> {
  for (const name of readdirSync(folder).filter(each => each.endsWith('.jsonl'))) {
    const outlines: (Outline | undefined)[] = []
    // After the last line break there is nothing, or what a process was writing when it was ended.
    for (const text of readFileSync(join(folder, name), 'utf8').split('\n').slice(0, -1)) {
      const line = JSON.parse(text) as LogLine
      if ('request' in line) yield { ...line.request, outline: outlines[line.request.app ?? -1] }
      else outlines.push(line.outline)
    }
  }
}
