import { addCacheBuster, addStaticView, overrideAsset } from '../assets/index.ts'
import * as security from '../security/index.ts'
import { ConfiguratorCore } from './configurator-core.ts'

/** The arguments of a directive after the configurator. */
type Args<Directive> = Directive extends (config: never, ...args: infer Rest) => unknown ? Rest : never

export interface SecurityOptions {
  securityPolicy?: Args<typeof security.setSecurityPolicy>[0] | undefined
  authenticationPolicy?: Args<typeof security.setSecurityPolicy>[0] | undefined
  authorizationPolicy?: Args<typeof security.setAuthorizationPolicy>[0] | undefined
  defaultPermission?: string | undefined
  sessionFactory?: Args<typeof security.setSessionFactory>[0] | undefined
}

/** The configurator's methods for security and static assets. */
export abstract class SecurityDirectives extends ConfiguratorCore {
  /** Says who sent a request, and what they may do. */
  setSecurityPolicy(...args: Args<typeof security.setSecurityPolicy>): this {
    security.setSecurityPolicy(this.self, ...args)
    return this
  }

  /** `setSecurityPolicy`, by its older name. */
  setAuthenticationPolicy(...args: Args<typeof security.setSecurityPolicy>): this {
    return this.setSecurityPolicy(...args)
  }

  setAuthorizationPolicy(...args: Args<typeof security.setAuthorizationPolicy>): this {
    security.setAuthorizationPolicy(this.self, ...args)
    return this
  }

  /** For the views that name none. */
  setDefaultPermission(permission: string): this {
    security.setDefaultPermission(this.self, permission)
    return this
  }

  setSessionFactory(...args: Args<typeof security.setSessionFactory>): this {
    security.setSessionFactory(this.self, ...args)
    return this
  }

  setCsrfStoragePolicy(...args: Args<typeof security.setCsrfStoragePolicy>): this {
    security.setCsrfStoragePolicy(this.self, ...args)
    return this
  }

  setDefaultCsrfOptions(...args: Args<typeof security.setDefaultCsrfOptions>): this {
    security.setDefaultCsrfOptions(this.self, ...args)
    return this
  }

  /** Serves a folder beneath `/name`. */
  addStaticView(...args: Args<typeof addStaticView>): this {
    addStaticView(this.self, ...args)
    return this
  }

  overrideAsset(...args: Args<typeof overrideAsset>): this {
    overrideAsset(this.self, ...args)
    return this
  }

  addCacheBuster(...args: Args<typeof addCacheBuster>): this {
    addCacheBuster(this.self, ...args)
    return this
  }
}
