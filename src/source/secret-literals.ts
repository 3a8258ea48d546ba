// Which literals of the user's code must not be shown. A masked one hides a change, so plain words stay where they can.
import { isSecretName, MASK, maskPatterns } from '../base/errors/secrets.ts'

/** Whatever is given to these is a secret. */
const TAKES_SECRETS = /secret|passw(?:or)?d|passphrase|api_?key|cookie_?parser|basic_?auth/i
/** These take a secret as often as a role or a kind: `auth('admin')`, `verifyToken('refresh')`. */
const MAY_TAKE_SECRETS = /auth|token|key|jwt|bearer|sign|session|cookie|hmac/i
/** Options with a secret's name that often hold a role, a strategy or a setting. */
const OFTEN_PLAIN = /^(?:auth|authorization|cookie)$|(?:type|name|header|field|param|url|path|lookup)s?$/i
const PLAIN_WORDS = /^(?:[a-z]{1,24}\d?(?:[:./_ -]+|$)|\*)+$/i
const KNOWN_PREFIX = /^(?:[sr]k[_-]|whsec_|gh[pousr]_|github_pat_|xox[a-z]-|AKIA|AIza|eyJ|-----BEGIN )[\w -]{6}/

/** How far the name that a literal stands under says that it is a secret. */
export type Secrecy = 'none' | 'possible' | 'certain'

export function secrecyOfKey(key: string): Secrecy {
  // cookie-session signs with its `keys`.
  if (!isSecretName(key) && key !== 'keys') return 'none'
  return OFTEN_PLAIN.test(key) ? 'possible' : 'certain'
}

export function secrecyOfCallee(name: string): Secrecy {
  return TAKES_SECRETS.test(name) ? 'certain' : MAY_TAKE_SECRETS.test(name) ? 'possible' : 'none'
}

function looksRandom(text: string): boolean {
  if (KNOWN_PREFIX.test(text)) return true
  if (text.startsWith('/') || text.includes('://')) return false
  const changes = (run: string): number => run.match(/\d[a-z]|[a-z]\d/gi)?.length ?? 0
  return text.match(/[\w+/=-]{16,}/g)?.some(run => changes(run) >= 3 || run.endsWith('=')) ?? false
}

export function maskWith(text: string, secrecy: Secrecy): string {
  const isPlain = (): boolean => text.startsWith('/') || (PLAIN_WORDS.test(text) && !/secret|shh/i.test(text))
  const isSecret = secrecy === 'certain' || looksRandom(text) || (secrecy === 'possible' && !isPlain())
  return text && isSecret ? MASK : maskPatterns(text)
}

/** A string as it may be shown, given the key that it stands under. */
export const maskLiteral = (text: string, key = ''): string => maskWith(text, secrecyOfKey(key))
