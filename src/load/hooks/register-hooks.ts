import Module, { createRequire } from 'node:module'
import type * as Threads from 'node:worker_threads'
import { shared } from '../../base/keys.ts'
import {
  afterNodeFailed,
  afterNodeResolved,
  beforeNodeResolves,
  loadInstead,
  type LoadContext,
  type ResolveContext,
  type Resolved,
} from './import-hooks.ts'
import { reportFile, reports, type Report } from './loaded-files.ts'
import { onSettingsChanged, settings } from '../settings.ts'
import { watchers } from './module-observers.ts'

type WithConditions<Context> = Context & { conditions?: Iterable<string> }
type Hook<Context> = (
  target: string,
  context: WithConditions<Context>,
  next: (target: string, context: Context) => unknown,
) => unknown
type RegisterHooks = (hooks: { resolve: Hook<ResolveContext>; load: Hook<LoadContext> }) => void

const state = shared('load.importHooks', () => ({ registered: false }))
const registerHooks = (Module as { registerHooks?: RegisterHooks }).registerHooks

/** Without hooks in the main thread, registering starts another thread, which takes longer than Node's own start. */
export const hooksAreCheap = registerHooks !== undefined
export const hooksAreRegistered = (): boolean => state.registered

/** The files that the hooks' own thread has compiled, and that Node therefore holds as ES modules. */
export const compiledForImport = shared('load.compiledForImport', () => new Set<string>())

export function registerImportHooks({ warm = false } = {}): void {
  if (state.registered) return
  state.registered = true
  if (registerHooks) registerInThisThread(registerHooks)
  else registerInOwnThread(warm)
}

function registerInThisThread(register: RegisterHooks): void {
  // These hooks are asked about `require` too, which require-hooks.ts has already dealt with.
  const isImport = ({ conditions }: WithConditions<object>): boolean => [...(conditions ?? [])].includes('import')
  register({
    resolve(specifier, context, next) {
      if (!isImport(context)) return next(specifier, context)
      try {
        return (
          beforeNodeResolves(specifier, context) ?? afterNodeResolved(next(specifier, context) as Resolved, context)
        )
      } catch (error) {
        return afterNodeFailed(error, specifier, context)
      }
    },
    load: (url, context, next) => (isImport(context) && loadInstead(url, context)) || next(url, context),
  })
}

function registerInOwnThread(warm: boolean): void {
  const { MessageChannel, receiveMessageOnPort } = createRequire(import.meta.url)(
    'node:worker_threads',
  ) as typeof Threads
  const { port1: port, port2: theirs } = new MessageChannel()
  const receive = ({ file, maps, signature }: Report): void => {
    if (maps) compiledForImport.add(file)
    reportFile(file, maps, signature)
  }
  port.on('message', receive).unref()
  reports.catchUp = () => {
    for (let sent; (sent = receiveMessageOnPort(port));) receive(sent.message as Report)
  }
  watchers.announce = watch => port.postMessage({ watch })
  onSettingsChanged(() => port.postMessage({ settings }))
  const watches = watchers.all.map(({ packageName, file }) => ({ packageName, file }))
  Module.register(new URL('./hooks-thread.js', import.meta.url), {
    data: { port: theirs, watches, settings, warm },
    transferList: [theirs],
  })
}
