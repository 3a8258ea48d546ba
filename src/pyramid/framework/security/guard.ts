import { HttpForbidden, type HttpRequest } from '../../../http/index.ts'
import { debugLogger } from '../log.ts'
import type { Registry } from '../registry.ts'
import { judge } from './access.ts'
import { NO_PERMISSION_REQUIRED } from './acl.ts'
import { csrfCheckFor } from './csrf.ts'
import { after, type MaybePromise } from '../maybe.ts'
import { securityOf } from './state.ts'

export interface GuardedView {
  permission?: string | null | undefined
  requireCsrf?: boolean | undefined
  /** Defaults leave these alone: a forbidden view that needed a permission could never be shown. */
  isExceptionView: boolean
  viewName: string
}

type Check = (request: HttpRequest, context: unknown) => MaybePromise<void>

export interface Guard {
  /** The permission that the view ends up with. */
  permission: string | null
  /** Throws to refuse the request. Undefined when there is nothing to check. */
  check: Check | undefined
}

function permissionCheckFor(registry: Registry, permission: string | null, view: GuardedView): Check | undefined {
  const log = registry.settings['pyramid.debug_authorization'] && !view.isExceptionView ? debugLogger() : undefined
  if (!log && (permission === null || !securityOf(registry).policy)) return undefined
  const subject = `view ${view.viewName}${permission ? `, permission ${permission}` : ''}`
  return (request, context) =>
    after(judge(request, context, permission), ({ allowed, explain }) => {
      const outcome = allowed ? 'allowed' : 'denied'
      const account = log && `debug_authorization of ${request.url} (${subject}): ${outcome}: ${explain()}`
      log?.debug('%s', account)
      if (allowed) return
      const refusal = new HttpForbidden(account ?? 'You do not have permission to do this.')
      throw Object.assign(refusal, { result: { allowed, reason: explain() } })
    })
}

export function guardFor(registry: Registry, view: GuardedView): Guard {
  const named = view.permission ?? (view.isExceptionView ? undefined : securityOf(registry).defaultPermission)
  const permission = named === undefined || named === NO_PERMISSION_REQUIRED ? null : named
  const checkPermission = permissionCheckFor(registry, permission, view)
  const checkCsrf = csrfCheckFor(registry, view.requireCsrf ?? (view.isExceptionView ? false : undefined))
  if (!checkPermission && !checkCsrf) return { permission, check: undefined }
  return {
    permission,
    check: (request, context) => after(checkPermission?.(request, context), () => checkCsrf?.(request)),
  }
}
