import { UserError } from '../../../base/index.ts'
import { HttpConflict, lookupSetting, type Configurator, type HttpRequest } from '../../../index.ts'
import { functionSetting } from '../function-setting.ts'
import { ConflictError, TransactionManager } from './transaction-manager.ts'
import { transactionTween, type TweenOptions } from './tween.ts'

export { ConflictError, TransactionManager, type DataManager } from './transaction-manager.ts'

declare module '../../../index.ts' {
  interface HttpRequest {
    readonly tm: TransactionManager
  }
}

const DEFAULT_ATTEMPTS = 3

/** What nobody commits is aborted: in the shell, in an exception view, or where `tm.activate_hook` said no. */
function managerFor(request: HttpRequest): TransactionManager {
  const manager = new TransactionManager()
  request.addFinishedCallback(() => manager.abort())
  return manager
}

async function readOptions(config: Configurator): Promise<TweenOptions> {
  const setting = (name: string) => lookupSetting(config.registry.settings, name)
  const attempts = setting('tm.attempts') ?? setting('retry.attempts') ?? DEFAULT_ATTEMPTS
  if (!/^[1-9]\d*$/.test(String(attempts))) {
    throw new UserError(`tm.attempts must be a whole number from 1 up, not "${attempts}".`, {
      remedy: 'Write 1 for no retries.',
    })
  }
  return {
    attempts: Number(attempts),
    veto: await functionSetting(config, 'tm.commit_veto'),
    isActive: await functionSetting(config, 'tm.activate_hook'),
  }
}

export async function includeme(config: Configurator): Promise<void> {
  config.addRequestMethod(managerFor, { name: 'tm', reify: true })
  // Beneath the exception views, so that they also answer for a commit that failed.
  config.addTween(transactionTween(await readOptions(config)), { name: 'tm', under: 'excview' })
  config.addExceptionView(conflictView, { context: ConflictError })
}

function conflictView(): HttpConflict {
  return new HttpConflict('Other requests kept changing the same data, and nothing was saved. Try again.')
}
