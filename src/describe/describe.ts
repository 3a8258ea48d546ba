import { fileURLToPath } from 'node:url'
import { UserError, didYouMean } from '../base/index.ts'
import type { AppModel } from '../model/index.ts'
import { toEndpoints } from './document.ts'
import { asCodePoint, findEncoding } from './encoding.ts'
import { originalOf } from './entries/collect.ts'
import { isObject } from './entries/json-schema.ts'
import { selectEntries, type Selection } from './entries/pipeline.ts'
import { isDynamic } from './entries/select.ts'
import { FORMATS, type Writing } from './formats/index.ts'
import { packageAround } from './settings/assets.ts'
import { loadFunction } from './settings/functions.ts'
import { checkOptions, OPTION_NAMES, resolveOptions, type OptionSources } from './settings/options.ts'
import { checkSettingNames, type Settings } from './settings/settings.ts'
import { toList } from './settings/values.ts'
import { OPERATION, type Description, type Document, type FormatOptions, type Host, type Stage } from './types.ts'

export interface Job extends OptionSources {
  format: string
  /** The path to start at, or a whole URL; else the `inspect` setting. */
  root?: string | undefined
  /** The app's public address. */
  url?: string | undefined
  /** A file of the user's project. */
  from: string
  /** The terminal's width, which a tree keeps to unless `width` is set. */
  columns?: number | undefined
  host: Host
  /** Hears of the entries that are shown, and of those that only `showUnderscore` keeps out. */
  onSelected?: ((selection: Selection) => void) | undefined
}

export function checkSettings(settings: Settings): void {
  checkSettingNames(settings, OPTION_NAMES)
  checkOptions(settings, format => FORMATS.has(format))
}

export function checkFormat(
  format: string,
  settings: Settings,
  setting?: { place: UserError['place'] | undefined },
): void {
  const custom = [...settings.keys()].flatMap(name => /^format\.([^.]+)\.renderer$/.exec(name)?.slice(1) ?? [])
  const formats = [...new Set([...FORMATS.keys(), ...custom])]
  if (formats.includes(format)) return
  throw new UserError(`There is no format "${format}".`, {
    place: setting?.place,
    remedy: `${didYouMean(format, formats)}The formats are ${formats.join(', ')}; format.NAME.renderer adds one.`,
  })
}

/** Documents an app in one format. */
export async function describe(model: AppModel, given: Job): Promise<Description> {
  const said = new Set<string>()
  const notice = (message: string): void => void (said.has(message) || (said.add(message), given.host.notice(message)))
  const job = { ...given, host: { ...given.host, notice } }
  checkFormat(job.format, job.settings)
  const { options, chosen } = resolveOptions(stackOf(job.format), job)
  const encoding = findEncoding(options.encoding, chosen.get('encoding'))

  const { content, contentType } = await render(model, [job.format], job, encoding.name)
  if (typeof content !== 'string') return { content, contentType, charset: null }
  const spell = (char: string): string => {
    const escaped = FORMATS.get(job.format)?.escape?.(char)
    if (escaped === undefined)
      notice(`Characters that ${encoding.name} lacks are written as [U+…]. UTF-8 has them all.`)
    return escaped ?? asCodePoint(char)
  }
  const text = encoding.lacks ? content.replace(encoding.lacks, spell) : content
  return { content: encoding.encode(text), contentType, charset: encoding.name }
}

const stackOf = (format: string): string[] => [...(FORMATS.get(format)?.after ?? []), format]

async function toDocument(model: AppModel, options: FormatOptions, job: Job): Promise<Document> {
  const { settings, host } = job
  const { root, url } = locate(job)
  const selection = await selectEntries(model, { settings, options, root, host })
  const refusalOf = host.probing?.refusalOf
  for (const entry of selection.shown) {
    if (!refusalOf || entry.method === null || isDynamic(entry)) continue
    entry[OPERATION] = { ...entry[OPERATION], refusal: await refusalOf(originalOf(entry.route), entry.method) }
  }
  const endpoints = toEndpoints(selection, root, options, host.notice)
  job.onSelected?.(selection)
  const title = options.title ?? `Contents of "${root}"`
  return {
    application: {
      title,
      url: options.showLocation ? url : undefined,
      root,
      generator: generatorOf(options),
      endpoints,
    },
  }
}

function locate({ root, url, settings }: Job): { root: string; url: string | undefined } {
  const written = root ?? String(settings.get('inspect')?.value ?? '/')
  const [, origin, path] = /^(https?:\/\/[^/?#]+)?([^?#]*)/i.exec(written)!
  const decoded = path!.replace(/(?:%(?!2f|7b|7d)[\da-f]{2})+/gi, bytes =>
    Buffer.from(bytes.replaceAll('%', ''), 'hex').toString(),
  )
  return { root: `/${decoded.replace(/^\/|\/+$/g, '')}`, url: origin ?? url }
}

function generatorOf({ showGenerator, showGenVersion }: FormatOptions): string | undefined {
  if (!showGenerator) return undefined
  const own = showGenVersion ? packageAround(fileURLToPath(import.meta.url)) : undefined
  return own?.name === 'pyramidion' ? `Pyramidion ${own.version}` : 'Pyramidion'
}

const isTemplate = (renderer: unknown): renderer is string =>
  typeof renderer === 'string' && /\.(?:pt|txt|jinja2|eta)$/.test(renderer)

interface Rendered {
  content: string | Uint8Array
  contentType: string
}

/** Writes the first format of `chain`, for the sake of the others. */
async function render(model: AppModel, chain: string[], job: Job, charset: string): Promise<Rendered> {
  const { settings, host, request } = job
  const [format = '', ...outer] = chain
  const { options, chosen } = resolveOptions([...stackOf(format), ...outer], job)
  options.width ??= job.columns
  const isWhole =
    locate(job).root === '/' && !['include', 'exclude', 'hide', 'entries.filters'].some(name => settings.has(name))
  const writing: Writing = { options, chosen, host, from: job.from, charset, isWhole }
  const stage: Stage = {
    format,
    options,
    request,
    async render(inner) {
      checkFormat(inner, settings)
      return (await render(model, [inner, ...chain], { ...job, onSelected: undefined }, charset)).content
    },
  }
  const builtIn = FORMATS.get(format)
  // A renderer that replaces a built-in format may still ask for the original.
  const custom = outer.includes(format) ? undefined : settings.get(`format.${format}.renderer`)
  const writer = custom ? undefined : await builtIn?.load()
  if (!writer && !custom) throw new UserError(`The renderer of "${format}" asks for its own format.`)

  const document = await toDocument(model, options, job)
  let data: unknown = writer?.prepare?.(document, writing) ?? document
  const filters = chosen.get('filters')
  for (const item of toList(filters?.value)) {
    const filter = await loadFunction(item, filters!, host)
    data = (await filter.call(data, stage)) ?? data
    if (
      !isObject(data) ||
      !(writer?.prepare || /^(?:json|yaml)$/.test(format) || Array.isArray(data.application?.endpoints))
    ) {
      const remedy = 'Return the object that it was given, or another of the same shape.'
      throw new UserError(`${filter.label} returned something that is not a document.`, { place: filter.place, remedy })
    }
  }
  if (writer) return { content: await writer.write(data, writing), contentType: builtIn!.contentType }

  const declaredType = settings.get(`format.${format}.contentType`)?.value
  if (isTemplate(custom!.value)) {
    const { content, contentType } = await host.renderTemplate(custom!.value, custom!.from, {
      ...stage,
      ...(data as Document),
    })
    return { content, contentType: String(declaredType ?? builtIn?.contentType ?? contentType) }
  }
  const renderer = await loadFunction(custom!.value, custom!, host)
  const result = await renderer.call(data, stage)
  const { content, contentType } =
    isObject(result) && 'content' in result ? result : { content: result, contentType: undefined }
  if (typeof content !== 'string' && !(content instanceof Uint8Array)) {
    const remedy = 'Return a string, bytes, or { content, contentType }.'
    throw new UserError(`${renderer.label} returned no content.`, { place: renderer.place, remedy })
  }
  const fallback = builtIn?.contentType ?? (typeof content === 'string' ? 'text/plain' : 'application/octet-stream')
  return {
    content,
    contentType: String(contentType ?? declaredType ?? fallback),
  }
}
