import { readFileSync } from 'node:fs'
import type { Server, Socket } from 'node:net'
import type { SecureContextOptions, Server as TlsServer } from 'node:tls'
import { UserError, messageOf, shortPath, type Place } from '../../base/index.ts'
import { readTextFile } from '../../load/index.ts'
import type { SectionReader } from '../settings/section-reader.ts'

export type Credentials = Pick<SecureContextOptions, 'cert' | 'key' | 'ca' | 'pfx' | 'passphrase'>

export interface TlsFiles {
  credentials: Credentials
  paths: string[]
  place: Place | undefined
}

// Loaded on demand: TLS costs several megabytes that a plain server does without.
const tls = (): typeof import('node:tls') => process.getBuiltinModule('node:tls')

export function readTlsFiles(section: SectionReader): TlsFiles | undefined {
  const paths: string[] = []
  function read<T>(key: string, reader: (path: string) => T): T | undefined {
    const path = section.path(key)
    if (path === undefined) return undefined
    paths.push(path)
    try {
      return reader(path)
    } catch {
      return section.refuse(key, `cannot read ${shortPath(path)}.`, 'Give a path relative to the deployment file.')
    }
  }
  const both = read('ssl_pem', readTextFile)
  const credentials = {
    cert: read('tls.cert', readTextFile) ?? both,
    key: read('tls.key', readTextFile) ?? both,
    ca: read('tls.ca', readTextFile),
    pfx: read('tls.pfx', path => readFileSync(path)),
    passphrase: section.text('tls.passphrase'),
  }
  if (paths.length === 0) return undefined
  const given = ['tls.cert', 'tls.key', 'tls.pfx', 'ssl_pem', 'tls.ca'].find(key => section.text(key))!
  if (!credentials.pfx && !(credentials.cert && credentials.key)) {
    section.refuse(given, 'TLS needs a certificate and its key.', 'Give both tls.cert and tls.key.')
  }
  return { credentials, paths, place: section.placeOf(given) }
}

export function speaksTls(server: Server): server is TlsServer {
  return 'setSecureContext' in server
}

/** The credentials that a server was made with, for answering in its place while the app is broken. */
export function credentialsOf(server: Server): Credentials | undefined {
  if (!speaksTls(server)) return undefined
  const { cert, key, ca, pfx, passphrase } = server as Credentials
  return { cert, key, ca, pfx, passphrase }
}

/** A server that takes raw connections and gives them to `server` decrypted: itself, if it speaks TLS already. */
export function withTls(server: Server, { credentials, place }: Omit<TlsFiles, 'paths'>): Server {
  try {
    if (!speaksTls(server)) {
      const pass = (socket: Socket): boolean => server.emit('connection', socket)
      return tls()
        .createServer({ ...credentials, ALPNProtocols: ['http/1.1'] }, pass)
        .on('tlsClientError', (_, socket) => socket.destroy())
    }
    server.setSecureContext(credentials)
    return server
  } catch (cause) {
    const remedy = "Check that they are PEM files, that the key is the certificate's, and tls.passphrase if it has one."
    throw new UserError(`The TLS files cannot be used: ${messageOf(cause)}`, { place, remedy, cause })
  }
}
