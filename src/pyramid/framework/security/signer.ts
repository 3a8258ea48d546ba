import { callerSite } from '../../../base/index.ts'
import { ConfigurationError } from '../configuration/errors.ts'

/** The first of a list signs, and any of them verifies, so a secret can be replaced without logging everyone out. */
export type Secret = string | Uint8Array | readonly (string | Uint8Array)[]

/** Loaded on first use: most apps sign nothing, and it is slow to load. */
export const crypto = (): typeof import('node:crypto') => process.getBuiltinModule('node:crypto')

/** Takes the same time wherever two texts differ. */
export function sameText(a: string, b: string): boolean {
  const [first, second] = [Buffer.from(a), Buffer.from(b)]
  return first.length === second.length && crypto().timingSafeEqual(first, second)
}

/** What `String(setting)` gives when the setting is missing or is a mapping. Anyone could sign with these. */
const NO_SECRET = ['', 'undefined', 'null', '[object Object]']

const isUsable = (secret: unknown): secret is string | Uint8Array =>
  typeof secret === 'string' ? !NO_SECRET.includes(secret.trim()) : secret instanceof Uint8Array && secret.length > 0

/** Turns JSON into cookie-safe text that its holder can read but not change. */
export class Signer {
  readonly #algorithm: string
  readonly #keys: Buffer[]

  /** Each `purpose` has keys of its own, so that a session cookie is no ticket even under the same secret. */
  constructor(secret: Secret, purpose: string, algorithm = 'sha256') {
    const secrets: unknown[] = Array.isArray(secret) ? secret : [secret]
    if (secrets.length === 0 || !secrets.every(isUsable)) {
      throw new ConfigurationError('The secret for signing cookies is missing, empty or not text.', {
        place: callerSite(),
        remedy:
          'Pass a long random text, for example from a setting such as `secret: ${SITE_SECRET}`, and check its name.',
      })
    }
    if (!['sha256', 'sha384', 'sha512'].includes(algorithm)) {
      throw new ConfigurationError(`"${algorithm}" is no hashalg.`, {
        place: callerSite(),
        remedy: 'Use sha256, sha384 or sha512.',
      })
    }
    this.#algorithm = algorithm
    this.#keys = secrets.map(each => crypto().createHmac(algorithm, each).update(purpose).digest())
  }

  /** `binding` is signed but not sent: the text is valid only where the same is given again. */
  sign(value: unknown, binding = ''): string {
    const payload = Buffer.from(JSON.stringify(value)).toString('base64url')
    return `${payload}.${this.#signature(this.#keys[0]!, payload, binding)}`
  }

  /** The value, or `undefined` for anything that we did not sign. Nothing is parsed before it is verified. */
  verify(text: string, binding = ''): unknown {
    const dot = text.indexOf('.')
    if (dot === -1) return undefined
    const [payload, signature] = [text.slice(0, dot), text.slice(dot + 1)]
    if (!this.#keys.some(key => sameText(this.#signature(key, payload, binding), signature))) return undefined
    return JSON.parse(Buffer.from(payload, 'base64url').toString())
  }

  #signature(key: Buffer, payload: string, binding: string): string {
    return crypto().createHmac(this.#algorithm, key).update(`${payload}.${binding}`).digest('base64url')
  }
}
