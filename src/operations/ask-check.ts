import { asBool } from '../base/settings.ts'
import { readSections } from '../config/index.ts'
import type { Asking } from './opening/local-app.ts'
import type { OpenedApp } from './opening/open-app.ts'
import type { OpenOptions } from './opening/options.ts'
import type { CheckFlags } from './questions/check-options.ts'
import type { CheckAnswer } from './questions/check.ts'

/** Whether the deployment file asks for `--require-auth`. That decides how the app is opened, so it is read first. */
export async function configRequiresAuth({ uri, vars }: Pick<OpenOptions, 'uri' | 'vars'>): Promise<boolean> {
  // Its faults are for the load to report.
  const sections = await readSections(uri, { vars }).catch(() => undefined)
  return asBool(sections?.section('pcheck')?.settings.require_auth)
}

/** With `requireAuth`, the app has to have been opened for probing, in a child process. */
export async function askCheck(
  app: OpenedApp,
  { requireAuth, ...flags }: CheckFlags & { requireAuth?: boolean | undefined },
  asking?: Asking,
): Promise<CheckAnswer> {
  if (!requireAuth) return app.ask('check', flags, asking)
  const { askAccess } = await import('./probing/ask-access.ts')
  return app.ask('check', { ...flags, access: (await askAccess(app, { isAnonymousOnly: true })).value }, asking)
}
