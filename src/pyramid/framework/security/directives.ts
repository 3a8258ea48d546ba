import { asFunction } from '../callables.ts'
import { PHASE1_CONFIG } from '../configuration/actions.ts'
import type { Configurator } from '../configuration/configurator.ts'
import { ConfigurationError } from '../configuration/errors.ts'
import { addHook } from '../configuration/hooks.ts'
import { readOptions } from '../configuration/read-options.ts'
import { record } from '../configuration/recorder.ts'
import { Introspectable } from '../introspection.ts'
import type { CsrfStoragePolicy } from './csrf-storage.ts'
import type { CsrfOptions } from './csrf.ts'
import type { AuthorizationPolicy, SecurityPolicy } from './policy.ts'
import type { SessionFactory } from './session.ts'
import { securityOf } from './state.ts'

const hasMethod = (value: unknown, ...names: string[]): boolean =>
  typeof value === 'object' && value !== null && names.some(name => typeof Reflect.get(value, name) === 'function')

export function setSecurityPolicy(config: Configurator, value: SecurityPolicy | string): void {
  addHook<SecurityPolicy>(config, {
    what: 'security policy',
    value,
    shape: {
      fits: given => hasMethod(given, 'identity', 'authenticatedUserid', 'effectivePrincipals', 'permits'),
      expected: 'an object with an identity, authenticatedUserid, effectivePrincipals or permits method',
    },
    install: policy => (securityOf(config.registry).policy = policy),
  })
}

export function setAuthorizationPolicy(config: Configurator, value: AuthorizationPolicy | string): void {
  addHook<AuthorizationPolicy>(config, {
    what: 'authorization policy',
    value,
    shape: { fits: given => hasMethod(given, 'permits'), expected: 'an object with a permits method' },
    install: policy => (securityOf(config.registry).authorization = policy),
  })
}

export function setSessionFactory(config: Configurator, value: SessionFactory | string): void {
  addHook<SessionFactory>(config, {
    what: 'session factory',
    value,
    shape: {
      fits: given => typeof given === 'function',
      expected: 'a function from a request to its session, such as SignedCookieSessionFactory(secret)',
    },
    install: factory => (securityOf(config.registry).sessionFactory = asFunction(factory)),
  })
}

export function setCsrfStoragePolicy(config: Configurator, value: CsrfStoragePolicy | string): void {
  addHook<CsrfStoragePolicy>(config, {
    what: 'CSRF storage policy',
    value,
    shape: {
      fits: given => hasMethod(given, 'getCsrfToken') && hasMethod(given, 'newCsrfToken'),
      expected: 'an object with getCsrfToken and newCsrfToken methods',
    },
    install: policy => (securityOf(config.registry).csrfStorage = policy),
  })
}

/** Records plain data, which unlike a hook is never a spec. */
function setDefault(config: Configurator, what: string, value: unknown, install: () => unknown): void {
  record(config, config.callerPlace(), {
    discriminator: [what],
    label: `the ${what}`,
    order: PHASE1_CONFIG,
    callback: install,
    describe: () => [new Introspectable(what, null, what, what, { value })],
  })
}

export function setDefaultPermission(config: Configurator, permission: string): void {
  if (typeof permission !== 'string' || permission === '') {
    throw new ConfigurationError('The default permission needs a name.', {
      place: config.callerPlace(),
      remedy: "Write config.setDefaultPermission('view').",
    })
  }
  setDefault(
    config,
    'default permission',
    permission,
    () => (securityOf(config.registry).defaultPermission = permission),
  )
}

const CSRF_OPTIONS = {
  requireCsrf: 'flag',
  token: 'other',
  header: 'other',
  safeMethods: 'other',
  checkOrigin: 'flag',
  allowNoOrigin: 'flag',
  callback: 'other',
} as const

export function setDefaultCsrfOptions(config: Configurator, given: CsrfOptions): void {
  const options = readOptions('setDefaultCsrfOptions', given, CSRF_OPTIONS, config.callerPlace())
  setDefault(config, 'default CSRF options', options, () => (securityOf(config.registry).csrfOptions = options))
}
