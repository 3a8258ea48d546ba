// Which routes turn an anonymous caller away, and which credentials their guards look for.
import { IncomingMessage } from 'node:http'
import { Paths } from '../../analysis/access/paths.ts'
import type { AccessJudge, Walk } from '../../analysis/access/judge.ts'
import type { SeenStep } from '../../analysis/access/types.ts'
import { framesAbove, isUsersFile } from '../../base/sites/call-site.ts'
import { pathOf } from '../../base/sites/source-positions.ts'
import type { Probing, SecurityScheme } from '../../describe/index.ts'
import { intercept } from '../../process/patch.ts'
import { sourceFile } from '../../source/source-file.ts'
import type { LoadedParts } from '../opening/local-app.ts'
import { startProbing } from '../probing/index.ts'
import { pathLiteralsOf } from '../probing/path-literals.ts'

const ANONYMOUS = { headers: {} }
const CREDENTIAL = /^(?!.*[cx]srf)(?!idempotency|sec-).*(?:auth|token|key|secret)/i
const TAKES_BEARER =
  /node_modules\/(?:passport-(?:jwt|http-bearer)|(?:express|koa)-jwt|@fastify\/(?:jwt|bearer-auth)|express-oauth2-jwt-bearer|hono\/.*\/(?:jwt|jwk|bearer-auth))\//
const TAKES_BASIC = /node_modules\/(?:@fastify\/|express-|hono\/.*\/)?basic-auth\/|\/passport-http\//

interface HeaderRead {
  name: string
  /** The files of the functions that were running, innermost first. */
  files: string[]
}

/** The request among a layer's arguments, whichever framework's they are. */
function watchHeaders(args: unknown[], onRead: (name: unknown) => void): void {
  type Holder = { req?: Holder; raw?: Holder; switchToHttp?(): { getRequest(): Holder } } | undefined
  const holders = (args as Holder[]).map(arg => arg?.switchToHttp?.().getRequest() ?? arg)
  const request = holders
    .flatMap(holder => [holder, holder?.req, holder?.raw])
    .find(each => each instanceof IncomingMessage)
  if (request) {
    request.headers = new Proxy(request.headers, { get: (headers, name) => (onRead(name), Reflect.get(headers, name)) })
    return
  }
  const headers: unknown = Reflect.get(Object(holders[0]?.req?.raw), 'headers')
  intercept(Object(headers), 'get', ({ args: [name], proceed }) => (onRead(name), proceed()))
}

function kindOfAuthorization({ files }: HeaderRead): string | undefined {
  const own = files.find(isUsersFile)
  const library = files
    .slice(0, own ? files.indexOf(own) : undefined)
    .join('\n')
    .replaceAll('\\', '/')
  if (TAKES_BASIC.test(library)) return 'basic'
  const text = own ? sourceFile(pathOf(own)).text : ''
  if (/['"`/^](?:Token|JWT|ApiKey) ?['"`/]/.test(text) && !/bearer/i.test(text)) return undefined
  if (TAKES_BEARER.test(library) || /bearer/i.test(text)) return 'bearer'
  return /['"`/^]Basic\b/.test(text) ? 'basic' : undefined
}

async function schemeOf({ request, outcome }: Walk, { prober }: LoadedParts): Promise<SecurityScheme | undefined> {
  const challenge = outcome.headers.find(([name]) => name === 'www-authenticate')?.[1]
  const named = /^(?:bearer|basic|digest)\b/i.exec(challenge ?? '')?.[0]
  if (named) return { type: 'http', scheme: named.toLowerCase() }

  const reads: HeaderRead[] = []
  let isWatching = false
  let isPastGuard = false
  function onRead(name: unknown): void {
    if (isPastGuard || typeof name !== 'string' || !CREDENTIAL.test(name)) return
    reads.push({ name, files: framesAbove(onRead, 12).flatMap(frame => frame.getFileName() ?? []) })
  }
  function instead(step: SeenStep, args: unknown[]): ReturnType<NonNullable<typeof request.instead>> {
    isPastGuard ||= step.kind === 'error-handler'
    // An earlier layer may be what reads the credential, and the guard only asks who the caller is.
    if (!isWatching && args.length > 0) watchHeaders(args, onRead)
    isWatching ||= args.length > 0
    return request.instead?.(step, args)
  }
  await prober!.send({ ...request, instead })
  const read = reads.findLast(({ name }) => name.toLowerCase() === 'authorization') ?? reads.at(-1)
  if (!read) return undefined
  if (read.name.toLowerCase() !== 'authorization') return { type: 'apiKey', in: 'header', name: read.name }
  const scheme = kindOfAuthorization(read)
  return scheme ? { type: 'http', scheme } : { type: 'apiKey', in: 'header', name: 'Authorization' }
}

/** The app must have been opened with the purpose `probe`. */
export function refusalsOf(parts: LoadedParts): NonNullable<Probing['refusalOf']> {
  let started: Promise<AccessJudge> | undefined
  const schemes = new Map<string, SecurityScheme | undefined>()
  return async (route, method) => {
    const judge = await (started ??= startProbing(parts))
    const target = { route, method }
    const walk = await judge.walk(target, ANONYMOUS, method === '*' ? 'GET' : method, new Paths(target).plain()[0]!)
    const guard = walk?.outcome.stopper
    if (walk?.verdict !== 'refused' || !guard) return undefined
    // The whole verdict takes many requests, and differs only for a guard that exempts some of them.
    const mayExempt = method === '*' || pathLiteralsOf(guard, true).length > 0
    if (mayExempt && (await judge.judge(target, ANONYMOUS)).verdict !== 'refused') return undefined
    if (!schemes.has(guard.key)) schemes.set(guard.key, await schemeOf(walk, parts))
    return { status: walk.status, scheme: schemes.get(guard.key) }
  }
}
