import { asCharacterReference, asJsonEscape } from '../encoding.ts'
import type { ResolvedOptions } from '../settings/options.ts'
import type { Document, Host } from '../types.ts'

export interface Writing extends ResolvedOptions {
  host: Host
  /** A file of the user's project, for finding its packages. */
  from: string
  /** The name of the encoding that the text will be given. */
  charset: string
  /** No root, pattern, tag or filter has left anything out. */
  isWhole: boolean
}

export interface Writer<Data = Document> {
  /** For a format with a structure of its own, which is then what filters get. */
  prepare?(document: Document, writing: Writing): Data
  write(data: Data, writing: Writing): string | Uint8Array | Promise<string | Uint8Array>
}

export interface Format {
  contentType: string
  /** The formats whose options it inherits. */
  after?: string[]
  /** Spells a character that the encoding lacks, where the format has a way. */
  escape?(char: string): string
  load(): Promise<Writer<any>>
}

export const FORMATS = new Map<string, Format>([
  [
    'html',
    { contentType: 'text/html', after: ['rst'], escape: asCharacterReference, load: () => import('./html/page.ts') },
  ],
  ['txt', { contentType: 'text/plain', load: () => import('./txt.ts') }],
  ['md', { contentType: 'text/markdown', escape: asCharacterReference, load: () => import('./md.ts') }],
  ['pdf', { contentType: 'application/pdf', after: ['rst', 'html'], load: () => import('./pdf/pdf.ts') }],
  ['rst', { contentType: 'text/x-rst', load: () => import('./rst.ts') }],
  ['json', { contentType: 'application/json', escape: asJsonEscape, load: () => import('./json.ts') }],
  ['yaml', { contentType: 'application/yaml', load: () => import('./yaml.ts') }],
  ['wadl', { contentType: 'text/xml', escape: asCharacterReference, load: () => import('./wadl.ts') }],
  ['xml', { contentType: 'text/xml', escape: asCharacterReference, load: () => import('./xml.ts') }],
  ['openapi', { contentType: 'application/json', escape: asJsonEscape, load: () => import('./openapi/index.ts') }],
])
