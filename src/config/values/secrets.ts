import { UserError } from '../../base/index.ts'
import { isMapping } from '../../base/settings.ts'
import type { Source } from '../plan.ts'

const MASK = '********'
const SECRET_WORD =
  /passw(or)?d|passphrase|secret|credential|token(?!i[sz])|(api|access|private|signing)key|^(db|smtp)?(pass|pwd|pw)$|^(salt|pepper)$/
const SECRET_LAST_WORD = /^(key|keys|auth|authorization|cookie|signature|sig)$/
/** Most names hold none of these, and need not be split into words. */
const MAY_BE_SECRET = /pass|pw|secret|credential|token|key|salt|pepper|auth|cookie|sig/i
/** The password of a URL, which may hold a `/` or an `@`; but not the port of `http://host:80/@name`. */
const URL_PASSWORD = /(:\/\/?[^\s:/]{0,256}:)(?!\d{1,5}\/)\S{1,1024}@/g
/** A user without a password is a token, in a web address such as a repository's or an error tracker's. */
const URL_TOKEN = /(https?:\/\/)[^\s:/?#@]{16,1024}@/gi
const BEARER_TOKEN = /\b(Bearer )[\w.~+/=-]{16,}/g
const NAME_OF_PAIR = /(?<![\w.-])([\w.-]{1,64})=/g
/** Quoted; or in a connection string, up to its semicolon; or one word. */
const VALUE_OF_PAIR = /"[^"]{0,1024}"|'[^']{0,1024}'|(?<=;\s?[\w.-]+=)[^\n&;"']{1,256}(?=;)|[^\s&;"']+/y
/** What stands for a value in our own advice. */
const PLACEHOLDER = /^(…|VALUE|value)[.,:)]?$/

export function isSecretName(name: string): boolean {
  if (!MAY_BE_SECRET.test(name) || name === 'keys' || /(^|\.)debug_authorization$/.test(name)) return false
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^a-z]+/)
    .filter(Boolean)
  return words.some(word => SECRET_WORD.test(word)) || SECRET_LAST_WORD.test(words.at(-1) ?? '')
}

/** Masks the credentials of URLs and of `Bearer …`, and the secrets of query and connection strings: `password=…`. */
export function maskText(text: string): string {
  const masked = text.includes('@') ? text.replace(URL_PASSWORD, `$1${MASK}@`).replace(URL_TOKEN, `$1${MASK}@`) : text
  return maskPairs(masked.replace(BEARER_TOKEN, `$1${MASK}`))
}

function maskPairs(text: string): string {
  if (!text.includes('=')) return text
  let [masked, end] = ['', 0]
  for (const match of text.matchAll(NAME_OF_PAIR)) {
    if (match.index < end || !isSecretName(match[1]!)) continue
    const start = (VALUE_OF_PAIR.lastIndex = match.index + match[0].length)
    const value = VALUE_OF_PAIR.exec(text)?.[0]
    if (value === undefined || PLACEHOLDER.test(value)) continue
    masked += text.slice(end, start) + MASK
    end = start + value.length
  }
  return masked + text.slice(end)
}

export function maskError(error: UserError): UserError {
  const { message, problem, place, remedy } = error
  if (maskText(message) === message) return error
  return Object.assign(new UserError(maskText(problem), { place, remedy: remedy && maskText(remedy) }), {
    exitCode: error.exitCode,
  })
}

/** The texts within a value that stand under a secret name. */
function secretsIn(name: string, value: unknown, isSecret = false): string[] {
  const hidden = isSecret || isSecretName(name)
  if (Array.isArray(value) || isMapping(value))
    return Object.entries(value).flatMap(([key, inner]) => secretsIn(key, inner, hidden))
  return hidden && value !== '' && value !== null && typeof value !== 'boolean' ? [String(value)] : []
}

/** A setting with its secrets masked, also those that substitution brought in from under another name. */
export function maskSetting(name: string, value: unknown, sources: Source[] = []): unknown {
  const brought = sources.flatMap(source => secretsIn(source.name, source.value)).sort((a, b) => b.length - a.length)
  function mask(inner: unknown, isSecret: boolean): unknown {
    if (Array.isArray(inner)) return inner.map(item => mask(item, isSecret))
    if (isMapping(inner)) {
      const isHidden = (key: string): boolean => isSecret || isSecretName(key)
      return Object.fromEntries(Object.entries(inner).map(([key, item]) => [key, mask(item, isHidden(key))]))
    }
    if (inner === '' || inner === null || typeof inner === 'boolean') return inner
    if (isSecret) return MASK
    return typeof inner === 'string'
      ? maskText(brought.reduce((text, secret) => text.replaceAll(secret, MASK), inner))
      : inner
  }
  return mask(value, isSecretName(name))
}
