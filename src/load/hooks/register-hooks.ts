import Module from 'node:module'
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
import { registerInOwnThread } from '../node20/start-hooks-thread.ts'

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
