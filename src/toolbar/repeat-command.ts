// The `p request` command that sends a request again.
import { printableLines } from '../base/index.ts'
import type { Header, ShownBody } from './bodies.ts'

/** What a browser or the connection adds, and the app seldom reads. */
const LEFT_OUT =
  /^(?::.*|sec-.*|host|connection|keep-alive|content-length|content-encoding|transfer-encoding|expect|accept-encoding|user-agent|upgrade.*|http2-settings|priority|dnt|te|cache-control|pragma|if-(?:none-match|modified-since))$/i

/** For a POSIX shell. */
const quoted = (word: string): string => (/^[\w./:,+@%-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)

function bodyFlags({ size, text, isCut, fields }: ShownBody): string[] {
  if (size === 0) return []
  // A file's name must not lead the command to a file that its sender chose.
  if (fields)
    return fields.flatMap(({ name, value, isFile }) =>
      isFile ? ['-F', `${name.replaceAll('=', '%3D')}=@FILE`] : ['--form-string', `${name}=${value}`],
    )
  return text === null || isCut ? ['--data-binary', '@FILE'] : ['--data-raw', text]
}

/** `app` are the arguments that name the app. */
export function repeatCommand(app: string[], method: string, url: string, headers: Header[], body: ShownBody): string {
  const sent = headers.filter(
    ([name, value]) => !LEFT_OUT.test(name) && value !== '*/*' && !(body.fields && /^content-type$/i.test(name)),
  )
  const data = bodyFlags(body)
  const hasNoBody = data.length === 0 && /^(?:POST|PUT|PATCH)$/.test(method)
  const words = [
    ...(method === (body.size > 0 ? 'POST' : 'GET') ? [] : ['-X', method]),
    ...sent.flatMap(([name, value]) => ['-H', `${name}: ${value}`]),
    ...(hasNoBody ? ['--data-raw', ''] : data),
  ]
  // A terminal would act on control characters as they are pasted, whatever the quotes.
  return printableLines(['p', 'request', '--trace', ...app, ...words, url].map(quoted).join(' '))
}
