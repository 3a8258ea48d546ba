import { resolve } from 'node:path'
import { isBuiltIn, specFor } from '../../config/sections/built-ins.ts'
import type { Sections, Settings } from '../../config/plan.ts'
import { UserError, closest, didYouMean, formatPlace, shortPath } from '../../base/index.ts'
import { splitFragment, type Spec } from '../../load/index.ts'
import { readWantedAddresses, type WantedAddresses } from './addresses.ts'
import type { ServeOptions } from './options.ts'
import { readProxySettings, type ProxySettings } from '../server/proxies.ts'
import { SectionReader } from './section-reader.ts'
import { readTlsFiles, type TlsFiles } from '../server/tls.ts'

export const DEFAULT_SHUTDOWN_TIMEOUT = 10_000
export const MOST_WORKERS = 1024

/** The `server` and `pserve` sections with the flags laid over them. Times are in milliseconds. */
export interface ServerSettings {
  wanted: WantedAddresses
  tls: TlsFiles | undefined
  proxies: ProxySettings | undefined
  /** Properties of Node's server, for those that were given. */
  limits: Partial<
    Record<'headersTimeout' | 'requestTimeout' | 'keepAliveTimeout' | 'timeout' | 'maxHeaderSize', number>
  >
  shutdownTimeout: number
  workers: number | undefined
  factory: { spec: Spec; settings: Settings } | undefined
  watchFiles: WatchFiles
  openUrl: string | undefined
  /** Keys that nothing reads. */
  notices: string[]
}

export interface WatchFiles {
  folder: string
  globs: string[]
}

export function readServerSettings(plan: Sections, options: ServeOptions): ServerSettings {
  const name = serverSectionName(plan, options)
  const server = new SectionReader(plan, name)
  const pserve = new SectionReader(plan, 'pserve')
  const spec = factorySpec(plan.section(name)?.spec, options.server)
  const wanted = readWantedAddresses(server, options)
  const limits = {
    headersTimeout: server.duration('headers_timeout'),
    requestTimeout: server.duration('request_timeout'),
    keepAliveTimeout: server.duration('keep_alive_timeout'),
    timeout: server.duration('socket_timeout'),
    maxHeaderSize: server.integer('max_request_header_size', 1),
  }
  return {
    wanted,
    tls: readTlsFiles(server),
    proxies: readProxySettings(server),
    limits: Object.fromEntries(Object.entries(limits).filter(([, value]) => value !== undefined)),
    shutdownTimeout: (server.duration('shutdown_timeout') ?? DEFAULT_SHUTDOWN_TIMEOUT) || 2 ** 30,
    workers: server.integer('workers', 1, MOST_WORKERS),
    factory: spec && { spec, settings: factorySettings(plan.section(name)?.settings, options) },
    // A glob may hold commas and spaces, so a string has one on each line.
    watchFiles: { folder: pserve.folder, globs: pserve.list('watch_files', /\n/) },
    openUrl: pserve.text('open_url'),
    notices: [...(spec ? [] : misspeltKeys(server)), ...misspeltKeys(pserve)],
  }
}

/** Unless another is asked for, `dev.yaml#admin` is served by the server of that name, if there is one. */
function serverSectionName(plan: Sections, { uri, serverName: asked }: ServeOptions): string {
  const name = `server:${asked ?? splitFragment(uri)[1] ?? 'main'}`
  if (asked === undefined) return plan.sectionNames.includes(name) ? name : 'server:main'
  if (asked === 'main' || plan.section(name)) return name
  const known = plan.sectionNames.filter(each => each.startsWith('server:')).map(each => each.slice('server:'.length))
  const remedy =
    known.length > 0 ? `${didYouMean(asked, known)}Its servers are: ${known.join(', ')}.` : 'It has no server section.'
  throw new UserError(`${shortPath(plan.file)} has no section "${name}".`, { remedy })
}

function factorySpec(inSection: Spec | undefined, flag: string | undefined): Spec | undefined {
  const spec =
    flag === undefined ? inSection : { ...specFor(flag, 'server', { file: resolve('package.json') }), place: null }
  return spec && isBuiltIn(spec, 'http') ? undefined : spec
}

function factorySettings(section: Settings | undefined, { host, port }: ServeOptions): Settings {
  const { use: _spec, ...settings } = section ?? {}
  return { ...settings, ...(host === undefined ? {} : { host }), ...(port === undefined ? {} : { port }) }
}

/** Other servers' keys, such as `threads`, pass in silence. */
function misspeltKeys(section: SectionReader): string[] {
  return section.unread.flatMap(key => {
    const meant = closest(key, section.asked)
    return meant ? [`${formatPlace(section.placeOf(key))}: "${key}" is ignored. Did you mean "${meant}"?`] : []
  })
}
