// The gettext catalogues of one app: FOLDER/LOCALE/LC_MESSAGES/DOMAIN.po, or .mo where there is no .po.
import { existsSync, readFileSync, readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import type { Catalogue } from 'gettext-parser'
import { signatureOf } from '../../../../base/files/file-signature.ts'
import { UserError, messageOf, shortPath, type Place } from '../../../../base/index.ts'
import { LOCALES } from '../../../../base/keys.ts'
import { readTextFile, reloadOnChange, type Registry } from '../../../../index.ts'

type Parsers = typeof import('gettext-parser')
/** By context and message, joined as gettext joins them. */
type Messages = Map<string, string>

interface CatalogueFile {
  path: string
  signature: string
  messages: Messages
}

const keyOf = (context: string, id: string): string => `${context}\u0004${id}`
const comparable = (locale: string): string => locale.toLowerCase().replaceAll('-', '_')

function parse(path: string, { po, mo }: Parsers): Catalogue | false {
  const bytes = readFileSync(path)
  if (path.endsWith('.mo')) return mo.parse(bytes)
  // Only the library knows the older charsets, and only we know byte order marks.
  const hasOtherCharset = /charset=(?!utf|CHARSET)/i.test(bytes.toString('latin1', 0, 4000))
  return po.parse(hasOtherCharset ? bytes : readTextFile(path))
}

function messagesOf(path: string, parsers: Parsers): Messages {
  try {
    const catalogue = parse(path, parsers)
    if (!catalogue) throw new Error('it is no .mo file')
    const messages: Messages = new Map()
    for (const [context, entries] of Object.entries(catalogue.translations)) {
      for (const [id, { msgstr, comments }] of Object.entries(entries)) {
        // As for msgfmt, an entry that is marked fuzzy is no translation yet.
        if (id && msgstr[0] && !/\bfuzzy\b/.test(comments?.flag ?? '')) messages.set(keyOf(context, id), msgstr[0])
      }
    }
    return messages
  } catch (cause) {
    const place = { file: path, line: (cause as { lineNumber?: number }).lineNumber }
    const remedy = 'Correct it; msgfmt --check shows more.'
    throw new UserError(`The catalogue cannot be read: ${messageOf(cause)}`, { place, remedy, cause })
  }
}

function* cataloguesIn(folder: string): Generator<{ locale: string; domain: string; path: string }> {
  for (const locale of readdirSync(folder).sort()) {
    const inner = join(folder, locale, 'LC_MESSAGES')
    const names = existsSync(inner) ? readdirSync(inner) : []
    for (const name of names) {
      const [, domain, extension] = /^([^.].*)\.(po|mo)$/.exec(name) ?? []
      if (domain && (extension === 'po' || !names.includes(`${domain}.po`)))
        yield { locale, domain, path: join(inner, name) }
    }
  }
}

export class Catalogues {
  /** By locale and domain, the last added first. */
  readonly #files = new Map<string, CatalogueFile[]>()
  readonly #registry: Registry
  readonly #reload: boolean
  #parsers!: Parsers

  constructor(registry: Registry, reload: boolean) {
    this.#registry = registry
    this.#reload = reload
  }

  async add(folder: string, place: Place | null): Promise<void> {
    if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
      const remedy =
        'Name the folder that holds LOCALE/LC_MESSAGES/DOMAIN.po. A path is relative to the file that names it.'
      throw new UserError(`There is no folder of translations ${shortPath(folder)}.`, { place, remedy })
    }
    this.#parsers = await import('gettext-parser')
    for (const { locale, domain, path } of cataloguesIn(folder)) {
      if (!this.#reload) reloadOnChange(path)
      const key = `${comparable(locale)}/${domain}`
      this.#files.set(key, [this.#read(path), ...(this.#files.get(key) ?? [])])
      this.#registry.slot(LOCALES, () => new Set<string>()).add(locale)
    }
  }

  get isEmpty(): boolean {
    return this.#files.size === 0
  }

  #read(path: string): CatalogueFile {
    return { path, signature: signatureOf(path), messages: messagesOf(path, this.#parsers) }
  }

  /** What `de_AT` lacks is looked for in `de`. */
  find(locale: string, domain: string, context: string, id: string): string | undefined {
    const parts = comparable(locale).split('_')
    for (let length = parts.length; length > 0; length--) {
      for (const file of this.#files.get(`${parts.slice(0, length).join('_')}/${domain}`) ?? []) {
        if (this.#reload && signatureOf(file.path) !== file.signature) Object.assign(file, this.#read(file.path))
        const found = file.messages.get(keyOf(context, id))
        if (found !== undefined) return found
      }
    }
    return undefined
  }
}
