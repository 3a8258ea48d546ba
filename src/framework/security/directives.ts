import { UserError } from '../../errors/index.ts'
import { PHASE1_CONFIG } from '../configuration/actions.ts'
import type { Configurator } from '../configuration/configurator.ts'
import type { CsrfStoragePolicy } from './csrf-storage.ts'
import type { CsrfOptions } from './csrf.ts'
import { readOptions } from './options.ts'
import type { AuthorizationPolicy, SecurityPolicy } from './policy.ts'
import type { SessionFactory } from './session.ts'
import { securityOf, type SecurityState } from './state.ts'

interface Rule {
  /** The discriminator, which is also how errors name it. */
  what: string
  accepts(value: unknown): boolean
  expected: string
}

const hasMethod = (value: unknown, ...names: string[]): boolean =>
  typeof value === 'object' && value !== null && names.some(name => typeof Reflect.get(value, name) === 'function')

/** Records the choice as an action, so that two of them conflict. A text is a spec, unless it is the value itself. */
function choose<Key extends keyof SecurityState>(config: Configurator, key: Key, given: unknown, rule: Rule): void {
  const place = config.callerPlace()
  const store = (value: unknown): void => {
    if (!rule.accepts(value)) {
      throw new UserError(`This is no ${rule.what}.`, { place, remedy: `Pass ${rule.expected}.` })
    }
    securityOf(config.registry)[key] = value as SecurityState[Key]
  }
  const placed = place ? config.at(place) : config
  const isSpec = typeof given === 'string' && key !== 'defaultPermission'
  placed.action(rule.what, () => (isSpec ? placed.resolve(given).then(store) : store(given)), { order: PHASE1_CONFIG })
}

export function setSecurityPolicy(config: Configurator, policy: SecurityPolicy | string): void {
  choose(config, 'policy', policy, {
    what: 'security policy',
    accepts: value => hasMethod(value, 'identity', 'authenticatedUserid', 'effectivePrincipals', 'permits'),
    expected: 'an object with an identity, authenticatedUserid, effectivePrincipals or permits method',
  })
}

export function setAuthorizationPolicy(config: Configurator, policy: AuthorizationPolicy | string): void {
  choose(config, 'authorization', policy, {
    what: 'authorization policy',
    accepts: value => hasMethod(value, 'permits'),
    expected: 'an object with a permits method',
  })
}

export function setDefaultPermission(config: Configurator, permission: string): void {
  choose(config, 'defaultPermission', permission, {
    what: 'default permission',
    accepts: value => typeof value === 'string' && value !== '',
    expected: 'its name',
  })
}

export function setSessionFactory(config: Configurator, factory: SessionFactory | string): void {
  choose(config, 'sessionFactory', factory, {
    what: 'session factory',
    accepts: value => typeof value === 'function',
    expected: 'a function from a request to its session, such as SignedCookieSessionFactory(secret)',
  })
}

export function setCsrfStoragePolicy(config: Configurator, policy: CsrfStoragePolicy | string): void {
  choose(config, 'csrfStorage', policy, {
    what: 'CSRF storage policy',
    accepts: value => hasMethod(value, 'getCsrfToken') && hasMethod(value, 'newCsrfToken'),
    expected: 'an object with getCsrfToken and newCsrfToken methods',
  })
}

export function setDefaultCsrfOptions(config: Configurator, options: CsrfOptions = {}): void {
  const checked = readOptions('setDefaultCsrfOptions', options, {
    requireCsrf: 'flag',
    token: 'other',
    header: 'other',
    safeMethods: 'other',
    checkOrigin: 'flag',
    allowNoOrigin: 'flag',
    callback: 'other',
  })
  config.action('default CSRF options', () => void (securityOf(config.registry).csrfOptions = checked), {
    order: PHASE1_CONFIG,
  })
}
