// Keeps passwords, tokens and keys out of what we print: by their shape, and by their values where we know those.
import { shared } from '../keys.ts'

export const MASK = '********'

const SECRET_WORD =
  /passw(or)?d|passphrase|secret|credential|token(?!i[sz])|(api|access|private|signing)key|^(db|smtp)?(pass|pwd|pw)$|^(salt|pepper)$/
const SECRET_LAST_WORD = /^(key|keys|auth|authorization|cookie|signature|sig)$/
/** Most names hold none of these, and need not be split into words. */
const MAY_BE_SECRET = /pass|pw|secret|credential|token|key|salt|pepper|auth|cookie|sig/i

export function isSecretName(name: string): boolean {
  if (!MAY_BE_SECRET.test(name) || name === 'keys' || /(^|\.)debug_authorization$/.test(name)) return false
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^a-z]+/)
    .filter(Boolean)
  return words.some(word => SECRET_WORD.test(word)) || SECRET_LAST_WORD.test(words.at(-1) ?? '')
}

/** In each, the first group leads up to a secret, and the second is the secret. */
const SHAPES = [
  // The password of a URL, which may hold a `/` or an `@`; but not the port of `http://host:80/@name`.
  /(:\/\/?[^\s:/]{0,256}:)(?!\d{1,5}\/)(\S{1,1024})(?=@)/g,
  // A user without a password is a token, in a web address such as a repository's or an error tracker's.
  /(https?:\/\/)([^\s:/?#@]{16,1024})(?=@)/gi,
  // No scheme: `user:password@tcp(host)/db`, `user:password@host:5432`.
  /((?<![^\s"'=(])(?!(?:mailto|npm|node|file|sips?|xmpp|egg|call|config|jdbc):)[\w.-]{1,64}:)(?!\/)([^\s"']{1,256})(?=@[\w/([])/g,
  // Oracle's `user/password@host`; but not a package with its version, or an image with its digest.
  /((?:(?<![^\s"'=(])|(?<=:(?:thin|oci):))\w{1,64}\/)([^\s/"']{1,256})(?=@(?!v?\d+(?:\.\d+){0,2}(?![\d.])|\dx|sha256|latest|main|master)[\w/(])/g,
  /\b(Bearer |Basic (?=[A-Za-z]*[\d+/=]|\w*[a-z][A-Z]))([\w.~+/=-]{12,})/g,
  /(-----BEGIN [A-Z ]{0,32}PRIVATE KEY(?: BLOCK)?-----)((?:(?!-----END)[^])+)/g,
]
/** Nearly all text lacks these, and need not be searched for each shape. */
const MAY_HAVE_SHAPE = /[@=:]|Bearer |Basic |-----BEGIN/

/** `name=`, or the `name:` of an object as JSON or Node prints it. */
const NAME_OF_PAIR = /(?<![\w.-])([\w.-]{1,64})=|(?:[{,]|^)[ \t]{0,200}\\?["']?([\w.-]{1,64})\\?["']?(?::| =>) ?/gm
/** Quoted; or in a connection string, up to its semicolon; or one word. */
const VALUE_AFTER_EQUALS = /"[^"]{0,1024}"|'[^']{0,1024}'|(?<=;\s?[\w.-]+=)[^\n&;"']{1,256}(?=;)|[^\s&;"']+/y
const VALUE_AFTER_COLON = /(["'`])(?:\\.|(?!\1)[^\\\n]){1,8192}\1|\\"[^"\n]{1,8192}\\"|\d{4,}\b|<Buffer [^>]*>/y
/** What stands for a value in our own advice. */
const PLACEHOLDER = /^(…|VALUE|value)[.,:)]?$/

function replacePairs(text: string, replace: (secret: string) => string): string {
  let [result, end] = ['', 0]
  for (const match of text.matchAll(NAME_OF_PAIR)) {
    const [whole, beforeEquals, beforeColon] = match
    if (match.index < end || !isSecretName(beforeEquals ?? beforeColon!)) continue
    const pattern = beforeEquals ? VALUE_AFTER_EQUALS : VALUE_AFTER_COLON
    const start = (pattern.lastIndex = match.index + whole.length)
    const value = pattern.exec(text)?.[0]
    if (value === undefined || PLACEHOLDER.test(value)) continue
    const quote = /^\\?["'`]/.exec(value)?.[0] ?? ''
    const replacement = replace(value.slice(quote.length, value.length - quote.length))
    result += text.slice(end, start) + (beforeEquals ? replacement : quote + replacement + quote)
    end = start + value.length
  }
  return result + text.slice(end)
}

function replaceSecrets(text: string, replace: (secret: string) => string): string {
  if (!MAY_HAVE_SHAPE.test(text)) return text
  for (const shape of SHAPES) text = text.replace(shape, (_, lead: string, secret: string) => lead + replace(secret))
  return replacePairs(text, replace)
}

/** Masks what has the shape of a secret: the credentials of an address, a private key, `password=…` and so on. */
export const maskPatterns = (text: string): string => replaceSecrets(text, () => MASK)

/** By deployment. They are searched only when there is something to print. */
const settingsInUse = shared('settingsInUse', () => new Map<string, () => object[]>())

/** From now on `maskText` hides the secrets among these settings, wherever they turn up. */
export function hideSecretsOf(deployment: string, settings: () => object[]): void {
  settingsInUse.set(deployment, settings)
}

/** Such a name says something about a secret, as `TOKEN_TTL` does. `PWD` is the shell's folder. */
const ABOUT_A_SECRET =
  /^PWD$|(ttl|expir[a-z]*(_?in)?|timeout|length|rounds|path|file|dir|ur[il]|name|header|type|algorithm|prefix|user|host|port)$/i
/** Masking these would garble ordinary sentences, and so give them away. */
const COMMON_WORD =
  /^(true|false|null|none|undefined|password|secret|token|test|admin|root|user|example|local(host)?|postgres(ql)?|mysql|mongo(db)?|redis)$/i

function collectSecrets(value: unknown, name: string, isSecret: boolean, found: Set<string>): void {
  if (typeof value === 'object' && value !== null) {
    for (const [key, inner] of Object.entries(value))
      collectSecrets(inner, Array.isArray(value) ? name : key, isSecret || isSecretName(key), found)
    return
  }
  const text = String(value)
  if (isSecret && !ABOUT_A_SECRET.test(name)) found.add(text)
  replaceSecrets(text, secret => (found.add(secret), MASK))
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}

/** A secret as a message may hold it: plain, escaped, encoded, or a line at a time. */
function spellingsOf(secret: string): string[] {
  const encoded = new URLSearchParams({ '': secret }).toString().slice(1)
  const lines = secret.split(/\r?\n/).filter(line => line.length >= 16 && !line.startsWith('-----'))
  const asJson = JSON.stringify(secret).slice(1, -1)
  const escaped = [asJson, asJson.replaceAll('\\', '\\\\'), secret.replace(/[\\']/g, '\\$&')]
  return [secret, decoded(secret), encoded, encoded.replaceAll('+', '%20'), ...escaped, ...lines]
}

function knownSecrets(more: string[]): string[] {
  const found = new Set(more)
  for (const settings of [process.env, ...[...settingsInUse.values()].flatMap(read => read())])
    collectSecrets(settings, '', false, found)
  const secrets = [...found].filter(secret => secret.trim().length >= 4 && !COMMON_WORD.test(secret))
  return [...new Set(secrets.flatMap(spellingsOf))].sort((a, b) => b.length - a.length)
}

function maskValue(text: string, secret: string): string {
  if (secret.length >= 7) return text.replaceAll(secret, MASK)
  // A short one may be a part of an innocent word.
  const isInWord = (at: number): boolean => /\w/.test(text.charAt(at - 1) + text.charAt(at + secret.length))
  return text.replaceAll(secret, (_, at: number) => (isInWord(at) ? secret : MASK))
}

/** `maskText` for many texts, which also hides these values. */
export function secretMasker(more: string[] = []): (text: string) => string {
  const secrets = knownSecrets(more)
  return text => maskPatterns(secrets.reduce(maskValue, text))
}

/** Masks the secrets of the environment and of the deployment's settings, and whatever has the shape of one. */
export const maskText = (text: string): string => secretMasker()(text)
