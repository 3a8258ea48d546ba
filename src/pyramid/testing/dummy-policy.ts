import type { HeaderList, HttpRequest, SecurityPolicy, Userid } from '../../index.ts'

export interface DummyPolicyOptions {
  userid?: Userid | null | undefined
  /** By default the user id. */
  identity?: unknown
  groups?: readonly string[] | undefined
  /** The same, as Pyramid spells it. */
  groupids?: readonly string[] | undefined
  /** `true` (the default) allows everything, `false` nothing, a list those permissions; `acl` asks the ACLs. */
  permissive?: boolean | readonly string[] | 'acl' | undefined
  rememberResult?: HeaderList | undefined
  forgetResult?: HeaderList | undefined
}

/** A policy that takes every request to be from one user, and records logins and logouts. */
export class DummySecurityPolicy implements SecurityPolicy {
  /** The user id last given to `remember`. */
  remembered: Userid | undefined
  forgotten = false
  readonly permits?: (request: HttpRequest, context: unknown, permission: string) => boolean
  readonly #options: DummyPolicyOptions

  constructor(options: DummyPolicyOptions = {}) {
    this.#options = options
    const { permissive = true } = options
    if (permissive !== 'acl') {
      this.permits = (_request, _context, permission) =>
        typeof permissive === 'boolean' ? permissive : permissive.includes(permission)
    }
  }

  identity(): unknown {
    return this.#options.identity ?? this.authenticatedUserid()
  }

  authenticatedUserid(): Userid | null {
    return this.#options.userid ?? null
  }

  effectivePrincipals(): readonly string[] {
    return this.#options.groups ?? this.#options.groupids ?? []
  }

  remember(_request: HttpRequest, userid: Userid): HeaderList {
    this.remembered = userid
    return this.#options.rememberResult ?? []
  }

  forget(): HeaderList {
    this.forgotten = true
    return this.#options.forgetResult ?? []
  }
}
