// Prisma's client is generated into the project, so it is reached through the hook that it has for tracing.
import { workScope, type CallOwner } from '../../base/work-scope.ts'
import { definePrismaTracing } from '../../process/prisma-tracing.ts'
import { beginCall, currentScope, fromHere } from './recording.ts'

/** Without a driver adapter, the statements are made and sent by native code, and only the operation can be shown. */
let usesDriver = false

async function runOperation(name: string, run: () => unknown): Promise<unknown> {
  // Only from the next turn on does the stack show who awaits this.
  await Promise.resolve()
  const scope = currentScope()!
  const owner: CallOwner = {
    callBegan(call) {
      usesDriver = true
      scope.owner.callBegan?.(call)
    },
    callEnded: call => scope.owner.callEnded?.(call),
  }
  const started = performance.now()
  let failure: unknown
  try {
    return await workScope.run(usesDriver ? scope : { ...scope, owner }, () => fromHere(fromHere, run))
  } catch (error) {
    failure = error
    throw error
  } finally {
    const text = `prisma ${name}`
    const call = usesDriver ? undefined : beginCall('sql', () => ({ text, withValues: text, shape: text }), beginCall)
    if (call) Object.assign(call, { started }).end(failure)
  }
}

export function watchPrisma(): void {
  definePrismaTracing((name, run) => (currentScope() ? runOperation(name, run) : run()))
}
