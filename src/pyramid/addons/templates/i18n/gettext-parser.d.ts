declare module 'gettext-parser' {
  export interface Entry {
    msgstr: string[]
    comments?: { flag?: string }
  }
  export interface Catalogue {
    /** By context, then by message. */
    translations: Record<string, Record<string, Entry>>
  }
  export const po: { parse(content: Buffer | string): Catalogue }
  export const mo: { parse(content: Buffer): Catalogue | false }
}
