export interface CookieOptions {
  /** Seconds. */
  maxAge?: number | undefined
  expires?: Date | undefined
  /** `/` unless given. */
  path?: string | undefined
  domain?: string | undefined
  secure?: boolean | undefined
  httpOnly?: boolean | undefined
  sameSite?: 'lax' | 'strict' | 'none' | 'Lax' | 'Strict' | 'None' | undefined
  partitioned?: boolean | undefined
}

let library: typeof import('cookie') | undefined

function cookie(): typeof import('cookie') {
  return (library ??= process.getBuiltinModule('node:module').createRequire(import.meta.url)('cookie'))
}

export function parseCookies(header: string | null): Record<string, string | undefined> {
  return Object.assign(Object.create(null), header ? cookie().parse(header) : undefined)
}

export function formatCookie(name: string, value: string, { path = '/', sameSite, ...rest }: CookieOptions): string {
  return cookie().serialize(name, value, { ...rest, path, sameSite: sameSite?.toLowerCase() as 'lax' | undefined })
}
