// Why a layer stopped a request, going by its response, its error and its name.
import { messageOf } from '../../base/index.ts'
import type { Outcome, ProbeRequest } from './types.ts'

export type Stop =
  | { kind: 'refusal'; status: 401 | 403 | 'redirect' }
  /** `reason` follows "It was passed over:". */
  | {
      kind: 'obstacle'
      reason: 'a CSRF check' | 'a rate limit' | 'validation' | 'a missing record' | 'a redirect to the same path'
    }
  | { kind: 'unclear'; why: string }

const CSRF = /[cx]srf|cross-site|forgery/i
const ABOUT_THE_CALLER =
  /auth(?!or\b|ors\b|or[A-Z_]|orid)|token|jwt|log(?:ged)?[ _-]?in|sign(?:ed)?[ _-]?in|credential|bearer|api[ _-]?key|session|permission|denied|forbidden|signature|guard|protect|passport/i
const VALIDATOR = /valid|celebrate|schema|Parse\w+Pipe|\bjoi\b|zod|multer|Parser$/i

function statusOfError(error: unknown): number | undefined {
  const { status, statusCode, output } = Object(error) as {
    status?: unknown
    statusCode?: unknown
    output?: { statusCode?: unknown }
  }
  return [status, statusCode, output?.statusCode].find(
    (each): each is number => typeof each === 'number' && each >= 300,
  )
}

function isValidationError(error: unknown): boolean {
  const thrown = Object(error) as {
    name?: string
    message?: string
    isJoi?: boolean
    joi?: unknown
    validation?: unknown
    issues?: unknown
  }
  return (
    !!(thrown.isJoi ?? thrown.joi ?? thrown.validation ?? thrown.issues) ||
    /Valid|Celebrate|CastError/.test(`${thrown.name} ${thrown.constructor?.name}`) ||
    // Its class has no name.
    thrown.message === 'celebrate request validation failed'
  )
}

function redirectOf({ headers, status }: Outcome, { url }: ProbeRequest): Stop {
  const location = headers.find(([name]) => name === 'location')?.[1] ?? ''
  const bare = (path: string): string =>
    URL.parse(path, `http://localhost${url}`)?.pathname.replace(/\/$/, '').toLowerCase() ?? ''
  const [from, to] = [bare(url), bare(location)]
  // Another scheme or host, a slash, a language before it.
  const isSame =
    from === to ||
    (from === ''
      ? /^\/[a-z]{2}(?:-[a-z]{2})?$/.test(to)
      : to.endsWith(from) && !ABOUT_THE_CALLER.test(to.slice(0, -from.length)))
  if (isSame) return { kind: 'obstacle', reason: 'a redirect to the same path' }
  if (status === 301 || status === 308) return { kind: 'unclear', why: `redirects for good to ${to || '/'}` }
  return { kind: 'refusal', status: 'redirect' }
}

/** `outcome` has a stopper, and no fault. */
export function stopOf(outcome: Outcome, request: ProbeRequest): Stop {
  const { name, kind, error, outcome: ending, sought = [] } = outcome.stopper!
  const sent = outcome.status!
  // An error handler may turn a guard's 401 into a 500, or even a 200.
  const thrown = ending === 'threw' ? statusOfError(error) : undefined
  const isRedirect = sent >= 300 && sent < 400 && sent !== 304
  const status = sent === 401 || (sent === 403 && thrown !== 401) ? sent : (thrown ?? sent)
  const errorText = ending === 'threw' ? `${messageOf(error)} ${(Object(error) as { code?: string }).code ?? ''}` : ''
  // A page may hold any word, as the form of a login page holds its CSRF token.
  const said = `${errorText} ${/^\s*</.test(outcome.body) ? '' : outcome.body}`

  const isUnsafe = !['GET', 'HEAD', 'OPTIONS'].includes(request.method)
  const isCsrf =
    kind === 'csrf' ||
    (isUnsafe &&
      kind !== 'permission' &&
      (CSRF.test(`${name} ${said}`) || (CSRF.test(sought.join(' ')) && status !== 401)))
  if (isCsrf) return { kind: 'obstacle', reason: 'a CSRF check' }
  if (status === 401 || status === 403) return { kind: 'refusal', status }
  if (status === 429) return { kind: 'obstacle', reason: 'a rate limit' }
  if (
    isValidationError(error) ||
    (VALIDATOR.test(name) && !ABOUT_THE_CALLER.test(name) && (status < 500 ? status >= 300 : false))
  )
    return { kind: 'obstacle', reason: 'validation' }
  if (isRedirect && thrown === undefined ? true : status >= 300 && status < 400) return redirectOf(outcome, request)
  if (status < 300) return { kind: 'unclear', why: `answered ${sent} by itself` }
  if (status >= 500)
    return {
      kind: 'unclear',
      why: ending === 'threw' ? `threw ${messageOf(error).split('\n')[0]}` : `answered ${sent}`,
    }
  if (ABOUT_THE_CALLER.test(`${name} ${said}`) || /admin|owner|role/i.test(name))
    return { kind: 'unclear', why: `answered ${sent}, which may be its way to refuse` }
  return { kind: 'obstacle', reason: status === 404 || status === 410 ? 'a missing record' : 'validation' }
}
