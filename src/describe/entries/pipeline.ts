import { UserError } from '../../base/index.ts'
import type { AppModel } from '../../model/index.ts'
import { loadFunction, type UserFunction } from '../settings/functions.ts'
import type { Settings } from '../settings/settings.ts'
import { isDefault, toList } from '../settings/values.ts'
import type { Entry, FormatOptions, Host, Tagged } from '../types.ts'
import { collect, leaveUnparsed, type Draft } from './collect.ts'
import { isObject } from './json-schema.ts'
import { asWritten, reconcile, setParagraphs, toParagraphs } from './paragraphs.ts'
import { parseDrafts } from './parse.ts'
import { dropMissingFields } from './route-schema.ts'
import { hasUnderscore, isDocumented, isInView, patternTest } from './select.ts'
import { hasTag, tagged } from './tags.ts'

export interface Selection {
  /** All that the app has, for telling a link to a hidden endpoint from a broken one. */
  all: Entry[]
  shown: Entry[]
  /** The paths that only `showUnderscore` keeps out. */
  underscored: string[]
}

interface Job {
  settings: Settings
  options: FormatOptions
  root: string
  host: Host
}

/** The app's entries: parsed, then selected, then filtered. */
export async function selectEntries(model: AppModel, job: Job): Promise<Selection> {
  const { settings, options, root, host } = job
  const matches = await patternTest(settings.get('include'), settings.get('exclude'))
  const parsed = await parse(await collect(model, host), job)
  const hidden = toList(settings.get('hide')?.value).map(String)
  const isVisible = (part: Tagged): boolean => !hidden.some(name => hasTag(part, name))

  let drafts = parsed.filter(({ entry }) => isInView(entry, root, options) && matches(entry) && isVisible(entry))
  const underscored = new Set(options.showUnderscore ? [] : drafts.filter(({ entry }) => hasUnderscore(entry, root)))
  drafts = drafts.filter(draft => !underscored.has(draft))
  if (hidden.length > 0) for (const { entry } of drafts) keepParts(entry, isVisible)
  const filters = settings.get('entries.filters')
  for (const item of toList(filters?.value))
    drafts = await apply(await loadFunction(item, filters!, host), drafts, options)
  for (const { entry } of drafts) if (entry.body) dropMissingFields(entry)
  return {
    all: parsed.map(({ entry }) => entry),
    shown: drafts.map(({ entry }) => entry).filter(entry => options.showUndoc || isDocumented(entry)),
    underscored: [...new Set(Array.from(underscored, ({ entry }) => entry.path))],
  }
}

async function parse(collected: Draft[], { settings, options, host }: Job): Promise<Draft[]> {
  const setting = settings.get('entries.parsers')
  const parsers = setting ? toList(setting.value).filter(item => item !== 'none') : ['pyramidion:DEFAULT']
  let drafts = collected
  if (!isDefault(parsers[0])) for (const { entry } of drafts) leaveUnparsed(entry)
  for (const [index, parser] of parsers.entries()) {
    const isRaw = !parsers.slice(0, index).some(isDefault)
    if (!isDefault(parser)) drafts = await apply(await loadFunction(parser, setting!, host), drafts, options, isRaw)
    else parseDrafts(index === 0 ? drafts : drafts.map(withTextAsComment), host.notice)
  }
  return drafts
}

/** What an earlier parser made of the text is what the built-in one reads. */
function withTextAsComment(draft: Draft): Draft {
  const file = draft.comments[0]?.file ?? draft.entry.route.site?.file ?? ''
  return { ...draft, comments: [{ text: draft.entry.doc, file }] }
}

function keepParts(entry: Entry, isVisible: (part: Tagged) => boolean): void {
  if (!entry.paragraphs.every(isVisible)) setParagraphs(entry, entry.paragraphs.filter(isVisible))
  entry.params = entry.params.filter(isVisible)
  entry.returns = entry.returns.filter(isVisible)
  entry.raises = entry.raises.filter(isVisible)
}

async function apply(filter: UserFunction, drafts: Draft[], options: FormatOptions, isRaw = false): Promise<Draft[]> {
  const kept: Draft[] = []
  for (const draft of drafts) {
    const { doc, summary } = draft.entry
    const result = await filter.call(draft.entry, options)
    if (!result) continue
    if (!isObject(result) || typeof result.path !== 'string') {
      throw new UserError(`${filter.label} returned something that is not an entry.`, {
        place: filter.place,
        remedy: 'Return the entry, or null to leave it out.',
      })
    }
    const entry = result as Entry
    // What the user's code adds need only say what it knows.
    for (const part of [...entry.params, ...entry.returns, ...entry.raises])
      Object.assign(part, { doc: '', ...tagged() }, { ...part })
    for (const paragraph of entry.paragraphs) Object.assign(paragraph, tagged(), { ...paragraph })
    for (const param of entry.params) param.in ??= 'query'
    reconcile(entry, { doc, summary }, isRaw ? asWritten : toParagraphs)
    kept.push({ ...draft, entry })
  }
  return kept
}
