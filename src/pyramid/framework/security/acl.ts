import { lineage } from '../traversal/resources.ts'

export const Allow = 'Allow'
export const Deny = 'Deny'
/** The principal that every request has. */
export const Everyone = 'system.Everyone'
/** The principal that every request with a user has. */
export const Authenticated = 'system.Authenticated'
/** Stands for any permission in an ACL entry. It is text, so that an ACL can be stored as JSON. */
export const ALL_PERMISSIONS = 'ALL_PERMISSIONS'
/** As a view's `permission`, exempts it from the default permission. */
export const NO_PERMISSION_REQUIRED = '__no_permission_required__'

export type AclEntry = readonly [
  action: typeof Allow | typeof Deny,
  principal: string | number,
  permissions: string | readonly string[],
]
/** What a resource holds as `__acl__`, or returns from a method of that name. */
export type Acl = readonly AclEntry[]

/** As an ACL's last entry, keeps the ACLs of parents from being consulted. */
export const DENY_ALL: AclEntry = Object.freeze([Deny, Everyone, ALL_PERMISSIONS] as const)

/** An answer that can say why. The reason is worded only when someone asks. */
export interface Verdict {
  allowed: boolean
  explain(): string
}

interface Located {
  __acl__?: Acl | (() => Acl | null | undefined) | null
  __name__?: unknown
}

const isEntry = (entry: unknown): boolean =>
  Array.isArray(entry) && entry.length === 3 && (entry[0] === Allow || entry[0] === Deny)

function aclOf(resource: unknown): Acl {
  const held = (resource as Located).__acl__
  const acl = (typeof held === 'function' ? held.call(resource) : held) ?? []
  if (Array.isArray(acl) && acl.every(isEntry)) return acl
  throw new TypeError(
    `The __acl__ on ${pathOf(resource)} must be a list of [Allow or Deny, principal, permissions], or return one at once.`,
  )
}

function covers(permissions: AclEntry[2], permission: string): boolean {
  const listed = typeof permissions === 'string' ? [permissions] : [...permissions]
  return listed.includes(permission) || listed.includes(ALL_PERMISSIONS)
}

function pathOf(resource: unknown): string {
  const names = lineage(resource).map(each => String((each as Located).__name__ ?? ''))
  return `/${names.reverse().slice(1).join('/')}`
}

function entryText([action, principal, permissions]: AclEntry): string {
  const listed = typeof permissions === 'string' ? permissions : `[${[...permissions].join(', ')}]`
  return `[${action}, ${principal}, ${listed}]`
}

/** The first entry that names one of the principals and the permission decides, from the context up to the root. */
export function judgeByAcl(context: unknown, principals: Iterable<string | number>, permission: string): Verdict {
  const held = typeof principals === 'string' ? [principals] : Array.from(principals, String)
  for (const resource of lineage(context)) {
    const acl = aclOf(resource)
    const index = acl.findIndex(
      ([, principal, permissions]) => held.includes(String(principal)) && covers(permissions, permission),
    )
    const entry = acl[index]
    if (entry) {
      const explain = (): string => `${entryText(entry)}, entry ${index + 1} of the ACL on ${pathOf(resource)}`
      return { allowed: entry[0] === Allow, explain }
    }
  }
  const explain = (): string =>
    `no ACL entry on ${pathOf(context)} or above gives "${permission}" to ${held.join(', ')}`
  return { allowed: false, explain }
}

let latest: Verdict | undefined

/** Whether the ACLs on `context` and its parents give the permission to any of these principals. */
export function permits(context: unknown, principals: Iterable<string | number>, permission: string): boolean {
  latest = judgeByAcl(context, principals, permission)
  return latest.allowed
}

/** What `permits` last found, once. A policy that calls it gives only a boolean, and this tells which entry decided. */
export function takeLatestVerdict(): Verdict | undefined {
  const verdict = latest
  latest = undefined
  return verdict
}

/** The principals that the ACLs name and that have the permission on `context`. */
export function principalsAllowedByPermission(context: unknown, permission: string): string[] {
  const named = lineage(context)
    .flatMap(aclOf)
    .filter(([action, , permissions]) => action === Allow && covers(permissions, permission))
    .map(([, principal]) => String(principal))
  return [...new Set(named)].filter(principal => judgeByAcl(context, [principal, Everyone], permission).allowed)
}
