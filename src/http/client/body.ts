import type { Readable } from 'node:stream'
import type { Target } from './target.ts'

export interface Body {
  content: Uint8Array | Readable
  /** To send unless the user gave their own. */
  headers: Target['headers']
}

export const FORM = 'application/x-www-form-urlencoded'

export function typedBody(content: Buffer, type: string | undefined): Body {
  const headers: Body['headers'] = [['Content-Length', String(content.length)]]
  if (type) headers.push(['Content-Type', type])
  return { content, headers }
}

/** JSON and forms are known by their text. */
export function wholeBody(content: Buffer, fallbackType?: string): Body {
  return typedBody(content, typeOf(content.toString()) ?? fallbackType)
}

function typeOf(text: string): string | undefined {
  if (/^[\w.%[\]-]+=[^\n\0]*\n?$/.test(text)) return FORM
  try {
    return typeof JSON.parse(text) === 'object' ? 'application/json' : undefined
  } catch {
    return undefined
  }
}
