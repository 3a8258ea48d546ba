import { COOKIE_OPTIONS, CookieProfile, type CookieOptions } from './cookie-profile.ts'
import { readOptions } from '../configuration/read-options.ts'
import { Session, type SessionFactory } from './session.ts'
import { Signer, type Secret } from './signer.ts'

export interface CookieSessionOptions extends CookieOptions {
  /** Seconds without a renewal after which the session is gone. By default `maxAge`, or else 20 minutes. */
  timeout?: number | null | undefined
  /** Using a session older than this many seconds renews it. By default a tenth of `timeout`. */
  reissueTime?: number | undefined
  hashalg?: 'sha256' | 'sha384' | 'sha512' | undefined
}

type Stored = [renewed: number, created: number, entries: [string, unknown][]]

const KINDS = { ...COOKIE_OPTIONS, timeout: 'seconds', reissueTime: 'seconds', hashalg: 'other' } as const
const DEFAULT_TIMEOUT = 20 * 60

function cookieSessionFactory(secret: Secret, given: CookieSessionOptions = {}): SessionFactory {
  const options = readOptions('SignedCookieSessionFactory', given, KINDS)
  const cookie = new CookieProfile('session', options)
  const signer = new Signer(secret, `session ${cookie.name}`, options.hashalg)
  const timeout = options.timeout === null ? Infinity : (options.timeout ?? options.maxAge ?? DEFAULT_TIMEOUT)
  const reissueTime = options.reissueTime ?? timeout / 10

  return request => {
    const stored = signer.verify(cookie.read(request) ?? '') as Stored | undefined
    const age = stored ? (Date.now() - stored[0]) / 1000 : Infinity
    const session = new Session(stored && age < timeout ? { created: stored[1], entries: stored[2] } : undefined)
    const before = JSON.stringify([...session])
    request.addResponseCallback((_, response) => {
      const entries = [...session].filter(([, value]) => value !== undefined)
      if (entries.length === 0) {
        if (stored) response.headers.append('set-cookie', cookie.removal(request))
      } else if (session.new || age >= reissueTime || JSON.stringify(entries) !== before) {
        const value = signer.sign([Date.now(), session.created, entries] satisfies Stored)
        response.headers.append('set-cookie', cookie.setting(request, value))
      }
    })
    return session
  }
}

/** Keeps each session in a signed cookie, which its holder can read but not change. Works with or without `new`. */
export const SignedCookieSessionFactory = cookieSessionFactory as {
  (secret: Secret, options?: CookieSessionOptions): SessionFactory
  new (secret: Secret, options?: CookieSessionOptions): SessionFactory
}
