// Runs in the thread that `module.register` starts, where Node has no hooks that run in the main one.
import { receiveMessageOnPort, type MessagePort } from 'node:worker_threads'
import { warmCompiler } from '../compile/compile.ts'
import { signatureOf } from '../../base/files/file-signature.ts'
import {
  afterNodeFailed,
  beforeNodeResolves,
  loadInstead,
  type LoadContext,
  type ResolveContext,
} from '../hooks/import-hooks.ts'
import { reports } from '../hooks/loaded-files.ts'
import { watchers, type Watch } from '../hooks/module-observers.ts'

let port: MessagePort

export function initialize(data: { port: MessagePort; watches: Watch[]; warm: boolean }): void {
  if (data.warm) warmCompiler('module')
  port = data.port
  watchers.all.push(...data.watches)
  reports.listeners.add(report => port.postMessage({ ...report, signature: signatureOf(report.file) }))
}

type Next<Context> = (target: string, context: Context) => Promise<unknown>

export async function resolve(
  specifier: string,
  context: ResolveContext,
  next: Next<ResolveContext>,
): Promise<unknown> {
  try {
    return beforeNodeResolves(specifier, context) ?? (await next(specifier, context))
  } catch (error) {
    return afterNodeFailed(error, specifier, context)
  }
}

export async function load(url: string, context: LoadContext, next: Next<LoadContext>): Promise<unknown> {
  for (let sent; (sent = receiveMessageOnPort(port));) watchers.all.push(sent.message as Watch)
  return loadInstead(url, context) ?? next(url, context)
}
