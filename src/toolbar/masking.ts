// Takes the secrets out of a request and its response. Each one found is noted, so that it can be masked wherever else
// it turns up: in a log line, an error or a query.
import { MASK, isSecretName } from '../base/errors/secrets.ts'

/** These are no settings, but they are secrets in a request. */
const SECRET_IN_REQUESTS =
  /[cx]srf|jwt|sess(?:ion)?[_-]?id|(?:^|[^a-z])(?:sid|t?otp|pin|cv[cv]|ssn)(?:$|[^a-z])|card[_-]?number/i
const SHORTEST_SOUGHT = 6
const MOST_SOUGHT = 100
const JWT = /\beyJ[\w-]{8,}\.[\w-]{8,}(?:\.[\w-]*)?/g
/** A string may lack its end, since a body is cut. */
const JSON_TOKEN = /"(?:[^"\\]|\\.?)*(?:"|$)|[{}[\]:,]|[^\s"{}[\]:,]+/gs

const isSecret = (name: string): boolean =>
  (isSecretName(name) || SECRET_IN_REQUESTS.test(name)) && !/^(?:access-control-|sec-websocket-)/i.test(name)

function decoded(text: string): string {
  try {
    return decodeURIComponent(text.replaceAll('+', ' '))
  } catch {
    return text
  }
}

function unquoted(token: string): string {
  try {
    return String(JSON.parse(token))
  } catch {
    return token.replace(/^"/, '')
  }
}

export class Masking {
  readonly #found = new Set<string>()

  #hide(...spellings: string[]): string {
    for (const each of spellings) this.#found.add(each)
    return MASK
  }

  /** Masks the secrets found so far. A short value, such as a cookie's `dark`, would garble ordinary text. */
  maskerOfFound(): (text: string) => string {
    const secrets = [...this.#found].filter(each => each.length >= SHORTEST_SOUGHT).slice(0, MOST_SOUGHT)
    secrets.sort((a, b) => b.length - a.length)
    return text => secrets.reduce((masked, secret) => masked.replaceAll(secret, MASK), text)
  }

  header(name: string, value: string): string {
    const hideCookie = (_: string, lead: string, secret: string): string => lead + this.#hide(secret, decoded(secret))
    if (/^set-cookie$/i.test(name)) return value.replace(/^([^=;]*=|(?=[^=;]*(?:;|$)))([^;]+)/, hideCookie)
    if (/^cookie$/i.test(name)) return value.replace(/((?:^|; *)(?:[^=;]*=)?)([^;]*)/g, hideCookie)
    if (!isSecret(name)) return this.url(value)
    const [, scheme = '', credential = value] = /^((?:Basic|Bearer|Digest|Token) +)(.*)$/i.exec(value) ?? []
    if (/^basic/i.test(scheme))
      this.#hide(
        Buffer.from(credential, 'base64')
          .toString()
          .replace(/^[^:]*:/, ''),
      )
    return scheme + this.#hide(credential)
  }

  url(url: string): string {
    return url.replace(/(?<=[?#]).*/s, query => this.form(query)).replace(JWT, token => this.#hide(token))
  }

  form(text: string): string {
    return text.replace(/(?<=^|[&#])([^&=#]*)=([^&]+)/g, (pair, name: string, value: string) =>
      isSecret(decoded(name)) ? `${name}=${this.#hide(value, decoded(value))}` : pair,
    )
  }

  field(name: string, value: string): string {
    return isSecret(name) ? this.#hide(value) : this.text(value)
  }

  /** Any text, by what it looks like rather than by the type that it claims. */
  text(text: string): string {
    const masked = /^\s*[{[]/.test(text)
      ? this.#json(text)
      : /^[^\s=&]+=\S*\s*$/.test(text)
        ? this.form(text)
        : this.#markup(text)
    return masked.replace(JWT, token => this.#hide(token))
  }

  /** Works on the text, which may be cut short, and whose large numbers must not be rounded. */
  #json(text: string): string {
    let [depth, previous] = [0, '']
    /** The depth of the object whose secret member is being passed. */
    let hiddenAt: number | undefined
    return text.replace(JSON_TOKEN, (token, at: number) => {
      const before = previous
      previous = token
      if (token === '{' || token === '[') depth++
      else if (token === '}' || token === ']' || token === ',') {
        if (depth === hiddenAt) hiddenAt = undefined
        if (token !== ',') depth--
      } else if (token === ':') hiddenAt ??= isSecret(unquoted(before)) ? depth : undefined
      else if (hiddenAt !== undefined && !/^(?:null|true|false|"")$/.test(token)) {
        const isKey = /^\s*:/.test(text.slice(at + token.length, at + token.length + 8))
        if (!isKey) return `"${this.#hide(unquoted(token))}"`
      }
      return token
    })
  }

  #markup(text: string): string {
    return text
      .replace(/<(?:input|meta)\b[^<>]*/gi, tag =>
        isSecret(/\sname=["']?([^\s"']+)/i.exec(tag)?.[1] ?? '')
          ? tag.replace(/(?<=\s(?:value|content)=)(?:"[^"]+|'[^']+|[^\s"']+)/i, value =>
              value.replace(/(?<=^["']|^(?!["'])).+/s, secret => this.#hide(secret)),
            )
          : tag,
      )
      .replace(
        /(<([\w:.-]{1,64})(?:\s[^<>]{0,256})?>)([^<]+)/g,
        (element, start: string, name: string, value: string) => (isSecret(name) ? start + this.#hide(value) : element),
      )
  }

  /** A statement may name a secret beside its value, and a key in Redis may be a session's id. */
  call(text: string, kind: string | undefined): string {
    if (kind === 'http') return this.url(text)
    if (kind === 'redis') return text.replace(/[\w-]{24,}/g, MASK)
    return text.replace(/\b(\w+)(["`]? ?= ?)'(?:[^']|'')*'/g, (pair, name: string, equals: string) =>
      isSecret(name) ? `${name}${equals}'${MASK}'` : pair,
    )
  }
}
