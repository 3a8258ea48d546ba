// Runs in the thread that `module.register` starts, where Node has no hooks that run in the main one.
import { receiveMessageOnPort, type MessagePort } from 'node:worker_threads'
import { warmCompiler } from '../compile/compile.ts'
import { signatureOf } from '../../base/files/file-signature.ts'
import {
  afterNodeFailed,
  afterNodeResolved,
  beforeNodeResolves,
  loadInstead,
  type LoadContext,
  type ResolveContext,
  type Resolved,
} from '../hooks/import-hooks.ts'
import { reports } from '../hooks/loaded-files.ts'
import { watchers, type Watch } from '../hooks/module-observers.ts'
import { configureLoader, type LoaderSettings } from '../settings.ts'

let port: MessagePort

export function initialize(data: {
  port: MessagePort
  watches: Watch[]
  settings: LoaderSettings
  warm: boolean
}): void {
  if (data.warm) warmCompiler('module')
  port = data.port
  configureLoader(data.settings)
  watchers.all.push(...data.watches)
  reports.listeners.add(report => port.postMessage({ ...report, signature: signatureOf(report.file) }))
}

function catchUp(): void {
  for (let sent; (sent = receiveMessageOnPort(port));) {
    const { watch, settings } = sent.message as { watch?: Watch; settings?: LoaderSettings }
    if (watch) watchers.all.push(watch)
    if (settings) configureLoader(settings)
  }
}

type Next<Context> = (target: string, context: Context) => Promise<unknown>

export async function resolve(
  specifier: string,
  context: ResolveContext,
  next: Next<ResolveContext>,
): Promise<unknown> {
  catchUp()
  try {
    return (
      beforeNodeResolves(specifier, context) ?? afterNodeResolved((await next(specifier, context)) as Resolved, context)
    )
  } catch (error) {
    return afterNodeFailed(error, specifier, context)
  }
}

export async function load(url: string, context: LoadContext, next: Next<LoadContext>): Promise<unknown> {
  catchUp()
  return loadInstead(url, context) ?? next(url, context)
}
