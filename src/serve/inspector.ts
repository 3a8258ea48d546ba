import { UserError } from '../base/index.ts'
import type { InspectorAddress } from './settings/options.ts'

const inspector = (): typeof import('node:inspector') => process.getBuiltinModule('node:inspector')

/** Reads `PORT` or `HOST:PORT`, as Node's own flag does; the empty text is its default. */
export function parseInspectorAddress(text: string): InspectorAddress {
  const match = /^(?:(.+):)?(\d*)$/.exec(text)
  if (!match || Number(match[2]) > 65535) {
    throw new UserError(`--inspect=${text} names no port.`, {
      remedy: 'Write --inspect, --inspect=9230 or --inspect=HOST:PORT.',
    })
  }
  return { host: match[1] ?? '127.0.0.1', port: Number(match[2] || 9229) }
}

export function openInspector({ host, port, wait }: InspectorAddress): void {
  if (inspector().url() === undefined) inspector().open(port, host, wait)
  // Otherwise Node would not exit while a debugger is attached.
  process.on('exit', closeInspector)
}

export function closeInspector(): void {
  inspector().close()
}

const INSPECT_FLAG = /(?<=^|\s)--inspect(-brk|-wait)?(=\S*)?(?=\s|$)/g

/** A debugger finds the source maps only where they stand in the code. */
export function prepareForDebugger(): void {
  process.env.P_INLINE_SOURCE_MAPS = '1'
}

/**
 * `node --inspect` is meant for the app and not for its supervisor. So the supervisor gives the port up, and takes the
 * flag out of what workers inherit: each opens the port only when its turn has come.
 */
export function takeInspectorFromNode(): InspectorAddress | undefined {
  const { env, execArgv } = process
  const flags = `${execArgv.join(' ')} ${env.NODE_OPTIONS ?? ''}`.match(INSPECT_FLAG)
  if (!flags) return undefined
  const url = inspector().url()
  const { hostname, port } = new URL(url ?? `ws://127.0.0.1:${process.debugPort}`)
  closeInspector()
  if (env.NODE_OPTIONS) env.NODE_OPTIONS = env.NODE_OPTIONS.replace(INSPECT_FLAG, '')
  process.execArgv = execArgv.filter(flag => flag.replace(INSPECT_FLAG, '') !== '')
  return {
    host: hostname.replace(/^\[(.*)\]$/, '$1'),
    port: Number(port),
    wait: flags.some(flag => flag.startsWith('--inspect-')),
  }
}
