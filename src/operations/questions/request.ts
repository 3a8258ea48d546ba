import { FORM, wholeBody } from '../../http/client/body.ts'
import { readCookies, writeCookies } from '../../http/client/cookie-file.ts'
import { basicLogin, targetOf, unknownMethods, urlOf } from '../../http/client/target.ts'
import { newJar } from '../requests/conversation.ts'
import { wholeResponse, type ResponseJson } from '../requests/whole-response.ts'
import type { Asked } from './index.ts'

const DEFAULT_SECONDS = 30

export interface RequestOptions {
  url: string
  /** GET by default, or POST with a body. */
  method?: string | undefined
  /** By name, or each as `NAME:VALUE`. */
  headers?: Record<string, string> | string[] | undefined
  /** Sent as it is: `@name` is no file here. */
  body?: string | undefined
  /** `USER:PASSWORD`, for basic authentication. */
  login?: string | undefined
  follow?: boolean | undefined
  /** The app must have been opened with `traces`. */
  trace?: boolean | undefined
  /** Shows the bound values of calls. */
  verbose?: boolean | undefined
  /** Seconds. */
  maxTime?: number | undefined
  /** The `cookies` of an earlier answer, to be sent where they apply. */
  cookies?: string | undefined
  /** In bytes; a longer response is cut, and marked `incomplete`. */
  largestBody?: number | undefined
}

export async function request(
  { deployment, notice, tracer }: Pick<Asked, 'deployment' | 'notice' | 'tracer'>,
  { url, method, headers = [], body, login, cookies = '', maxTime, ...options }: RequestOptions,
): Promise<{ value: ResponseJson; cookies: string }> {
  if (options.trace && !tracer) throw new Error('The app was not opened for tracing.')
  const header = Array.isArray(headers) ? headers : Object.entries(headers).map(pair => pair.join(':'))
  const target = targetOf(url, { method, header }, body === undefined ? 'GET' : 'POST')
  unknownMethods([target.method]).forEach(notice)
  if (login !== undefined) target.headers.push(basicLogin(login))
  const jar = await newJar(target)
  readCookies(jar, cookies, urlOf(target), 'cookies')
  const seconds = maxTime || DEFAULT_SECONDS
  const limit = new AbortController()
  const timer = setTimeout(() => limit.abort(`Stopped after ${seconds} s`), Math.min(seconds * 1000, 2 ** 31 - 1))
  try {
    const content = body === undefined ? undefined : wholeBody(Buffer.from(body), FORM)
    const how = { ...options, jar, notice, signal: limit.signal, decompress: true }
    const value = await wholeResponse(deployment, target, content, how)
    return { value, cookies: writeCookies(jar).toString() }
  } finally {
    clearTimeout(timer)
  }
}
