// curl's cookie file: a cookie a line, in seven fields between tabs.
import { UserError } from '../../base/index.ts'
import type { CookieJar } from './cookie-jar.ts'

const HTTP_ONLY = '#HttpOnly_'
const COOKIE_LINE = /^(\S+)\s+(TRUE|FALSE)\s+(\/[^\t]*?)\s+(TRUE|FALSE)\s+(-?\d*)(?:\.\d+)?\s+(\S+)(?:\s+(.*))?$/i

/** It also takes saved headers, of which the `Set-Cookie` lines count, as if they came from `url`. */
export function readCookies(jar: CookieJar, text: string, url: URL, file: string): void {
  // A header is bytes.
  const lines = Buffer.from(text)
    .toString('latin1')
    .split(/\r\n?|\n/)
  for (const [index, written] of lines.entries()) {
    const line = written.replace(/^[ \t]+|[ \t]+$/g, '')
    const httpOnly = line.startsWith(HTTP_ONLY)
    const fields = COOKIE_LINE.exec(httpOnly ? line.slice(HTTP_ONLY.length) : line)
    if (line === '' || (line.startsWith('#') && !httpOnly)) continue
    if (fields) {
      const [, host = '', subdomains = '', path = '', secure = '', expires, name = '', value = ''] = fields
      jar.store({
        name,
        value,
        host: host.toLowerCase().replace(/^\./, ''),
        includesSubdomains: subdomains.toUpperCase() === 'TRUE',
        path,
        secure: secure.toUpperCase() === 'TRUE',
        httpOnly,
        expires: Number(expires) * 1000 || Infinity,
      })
    } else if (/^set-cookie:/i.test(line)) jar.receive(url, line.replace(/^[^:]+:\s*/, ''))
    else if (!/^(?:HTTP\/\d|[\w-]+:)/.test(line))
      throw new UserError('This line is not a cookie.', {
        place: { file, line: index + 1 },
        remedy: 'Give -b a file that -c or curl wrote, or the cookies themselves: -b NAME=VALUE.',
      })
  }
}

export function writeCookies(jar: CookieJar): Buffer {
  const word = (flag: boolean): string => (flag ? 'TRUE' : 'FALSE')
  const lines = jar.stored.map(({ name, value, host, includesSubdomains, path, secure, httpOnly, expires }) => {
    const domain = `${httpOnly ? HTTP_ONLY : ''}${includesSubdomains ? '.' : ''}${host}`
    const seconds = Number.isFinite(expires) ? Math.ceil(expires / 1000) : 0
    return `${[domain, word(includesSubdomains), path, word(secure), seconds, name, value].join('\t')}\n`
  })
  return Buffer.from(`# Netscape HTTP Cookie File\n\n${lines.join('')}`, 'latin1')
}
