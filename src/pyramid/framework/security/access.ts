import { messageOf } from '../../../base/index.ts'
import type { HttpRequest } from '../../../http/index.ts'
import { judgeByAcl, NO_PERMISSION_REQUIRED, takeLatestVerdict, type Verdict } from './acl.ts'
import { authenticate, factAbout, failureToIdentify, reportPolicyFailure } from './identity.ts'
import { after, isPromise, attempt, type MaybePromise } from '../maybe.ts'
import type { Decision } from './policy.ts'
import { securityFor } from './state.ts'

const verdict = (allowed: boolean, reason: string): Verdict => ({ allowed, explain: () => reason })
const failed = (error: unknown): Verdict => verdict(false, `the security policy threw: ${messageOf(error)}`)

/** Only `true` allows: a policy that returns something else by mistake must not open the door. */
function consult(ask: () => MaybePromise<boolean | Decision>): MaybePromise<Verdict> {
  takeLatestVerdict()
  const asked = ask()
  const byAcl = takeLatestVerdict()
  return after(asked, answer => {
    const isDecision = typeof answer === 'object' && answer !== null
    const allowed = (isDecision ? answer.allowed : answer) === true
    if (isDecision && answer.reason) return verdict(allowed, answer.reason)
    return byAcl?.allowed === allowed
      ? byAcl
      : verdict(allowed, `the security policy ${allowed ? 'allows' : 'denies'} it`)
  })
}

/** The one place where a permission is judged, for views, for `hasPermission` and for the commands. Never throws. */
export function judge(request: HttpRequest, context: unknown, permission: string | null): MaybePromise<Verdict> {
  if (permission === null || permission === NO_PERMISSION_REQUIRED) return verdict(true, 'no permission is required')
  const { policy, authorization } = securityFor(request)
  if (!policy) return verdict(true, 'no security policy is set')
  const decide = (): MaybePromise<Verdict> => {
    const failure = failureToIdentify(request)
    if (failure) return failed(failure.error)
    if (policy.permits) return consult(() => policy.permits!(request, context, permission))
    const principals = factAbout(request, 'principals')
    if (authorization) return consult(() => authorization.permits(context, principals, permission))
    return judgeByAcl(context, principals, permission)
  }
  return attempt(
    () => after(authenticate(request), decide),
    error => {
      reportPolicyFailure(request, error)
      return failed(error)
    },
  )
}

export function hasPermission(request: HttpRequest, permission: string, context: unknown): boolean {
  const answer = judge(request, context, permission)
  if (!isPromise(answer)) return answer.allowed
  // Returning the promise would let `if (request.hasPermission(…))` pass for everyone.
  throw new TypeError(
    'The security policy answers asynchronously here. Use await request.hasPermissionAsync() instead.',
  )
}

export async function explainAccess(
  request: HttpRequest,
  context: unknown,
  permission: string | null,
): Promise<Decision> {
  const answer = await judge(request, context, permission)
  return { allowed: answer.allowed, reason: answer.explain() }
}
