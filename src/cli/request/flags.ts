// The flags of `p request`, most of them curl's, and the request that they describe.
import type { Options } from 'yargs'
import { UserError } from '../../base/index.ts'
import { isFile } from '../../base/files/files.ts'
import { basicLogin, hasHeader, targetOf, type Target } from '../../http/client/target.ts'
import type { Call } from '../command.ts'
import { serviceFlags, type AppFlags } from '../open-app.ts'
import { outputFlag } from '../positionals.ts'
import { requestFlags, type RequestFlags } from '../request-flags.ts'
import { DATA_FLAGS, FORM_FLAGS, joinData, type Piece } from './body.ts'

export interface Flags extends AppFlags, RequestFlags {
  get?: boolean
  head?: boolean
  displayHeaders?: boolean
  login?: string
  cookie?: string[]
  cookieJar?: string
  userAgent?: string
  referer?: string
  compressed?: boolean
  location?: boolean
  fail?: boolean
  silent?: boolean
  maxTime?: number
  trace?: boolean
  json?: boolean
}

const repeatable = (describe: string): Options => ({ type: 'string', array: true, describe })

export const flags: Record<string, Options> = {
  ...requestFlags,
  data: repeatable('The body, or @FILE; makes the default method POST'),
  'data-raw': repeatable('The same, where @ is only a character'),
  'data-binary': repeatable('The same, and a file always keeps its line breaks'),
  'data-urlencode': repeatable('A field as NAME=TEXT or NAME@FILE, which is encoded for you'),
  form: { ...repeatable('A multipart field as NAME=TEXT, or an upload as NAME=@FILE'), alias: 'F' },
  'form-string': repeatable('The same, where @, < and ; are only characters'),
  get: { alias: 'G', type: 'boolean', describe: 'Put the data in the query, and send a GET' },
  head: { alias: 'I', type: 'boolean', describe: 'Send a HEAD, and print the status and headers' },
  'display-headers': { alias: ['d', 'i', 'include'], type: 'boolean', describe: 'Print the status and headers too' },
  login: { alias: ['l', 'u', 'user'], type: 'string', describe: 'USER:PASSWORD, for basic authentication' },
  cookie: { ...repeatable('Send NAME=VALUE, or the cookies of this file'), alias: 'b' },
  'cookie-jar': { alias: 'c', type: 'string', describe: "Save the cookies in this file, in curl's format" },
  'user-agent': { alias: 'A', type: 'string', describe: 'The User-Agent header' },
  referer: { alias: 'e', type: 'string', describe: 'The Referer header' },
  compressed: { type: 'boolean', describe: 'Ask for a compressed response, and decompress it' },
  location: { alias: 'L', type: 'boolean', describe: 'Follow redirects within the app' },
  fail: { alias: 'f', type: 'boolean', describe: 'Exit 1 on a status of 400 or more' },
  silent: { alias: 's', type: 'boolean', describe: 'Leave out notices; errors and warnings stay' },
  'show-error': { alias: ['S', 'k', 'insecure'], type: 'boolean', describe: 'Taken from curl, and changes nothing' },
  'max-time': { type: 'number', describe: 'Stop after this many seconds' },
  trace: { type: 'boolean', describe: 'Print on stderr what ran, with its queries and outgoing requests' },
  verbose: { type: 'boolean', describe: 'In a trace, show every call whole, with its values' },
  watch: { type: 'boolean', describe: 'Send it again at each save' },
  json: { type: 'boolean', describe: 'Print the status, headers, body and trace as one JSON value' },
  output: outputFlag,
  ...serviceFlags,
}

/** Throws where a switch of ours takes a body under curl, and is followed by one. */
export function checkSwitch(flag: string, following = ''): void {
  if (isFile(following.replace(/#.*/, ''))) return
  if (flag === '--json' && /^[{[@"]/.test(following))
    throw new UserError(`--json prints the response as JSON, and "${following}" looks like a body.`, {
      remedy: 'Send JSON with --data, which sets the Content-Type for it.',
    })
  if (flag !== '-d' || !/^[{[@<"]|^[^/=\s]+=|^[^/]*\s/.test(following)) return
  throw new UserError(`-d displays the headers, and "${following}" looks like a body.`, {
    remedy: `Send a body with --data.${following.includes('=') ? ' If it is a variable of the deployment file, write -i in place of -d.' : ''}`,
  })
}

export interface Described {
  target: Target
  pieces: Piece[]
  cookieFiles: string[]
}

export async function describeRequest({ flags: given, inOrder }: Call<Flags>, url: string): Promise<Described> {
  if (/^\d+(?:\.\d+)?$/.test(given.method ?? ''))
    throw new UserError(`-m is the method here, not "${given.method}".`, {
      remedy: `For a time limit, write --max-time ${given.method}.`,
    })
  let pieces = inOrder.filter(([flag]) => DATA_FLAGS.includes(flag) || FORM_FLAGS.includes(flag))
  if (given.get && pieces.some(([flag]) => FORM_FLAGS.includes(flag)))
    throw new UserError('-G cannot put the fields of -F in a query.', { remedy: 'Give them with --data-urlencode.' })
  if (given.get && pieces.length > 0) {
    url = `${url.replace(/#.*/s, '')}${url.includes('?') ? '&' : '?'}${await joinData(pieces)}`
    pieces = []
  }
  const cookies = given.cookie ?? []
  const pairs = cookies.filter(each => each.includes('='))
  const implied = Object.entries({
    'User-Agent': given.userAgent,
    Referer: given.referer,
    'Accept-Encoding': given.compressed && 'deflate, gzip, br',
  }).filter(([name, value]) => value && !hasHeader(targetOf(url, given).headers, name.toLowerCase()))
  const header = [...(given.header ?? []), ...implied.map(pair => pair.join(':'))]
  if (pairs.length > 0) header.push(`Cookie:${pairs.join('; ')}`)
  const target = targetOf(url, { ...given, header }, given.head ? 'HEAD' : pieces.length > 0 ? 'POST' : 'GET')
  if (given.login !== undefined) target.headers.push(basicLogin(given.login))
  return { target, pieces, cookieFiles: cookies.filter(each => !pairs.includes(each)) }
}
