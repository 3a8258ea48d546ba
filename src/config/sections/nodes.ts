import { dirname, resolve } from 'node:path'
import { UserError, didYouMean, printable } from '../../base/index.ts'
import { asList } from '../../base/settings.ts'
import { isBuiltIn } from './built-ins.ts'
import { checkOwnSettings } from '../values/check-settings.ts'
import { expand, takeText, toPlanSection, withValue, Entries } from './entries.ts'
import type { Files } from './files.ts'
import { inMatchingOrder, parseMount } from './mounts.ts'
import type { AppKind, AppNode, FactoryNode, PlanNode, UrlMapNode, UrlMount } from '../plan.ts'
import { listOf } from '../setting-list.ts'
import type { Chain, Part, References } from './references.ts'

const APP_KINDS = ['factory', 'listener', 'plugin']
const SPEC_LISTS = ['pyramid.includes', 'pyramid.tweens']

/** Turns a chain into the plan's tree, following the mounts of its URL maps. */
export async function toNode(chain: Chain, references: References, files: Files): Promise<PlanNode> {
  const last = chain.at(-1)!
  const core = isBuiltIn(last.spec, 'urlmap') ? await toUrlMap(last, references, files) : toApp(last, files)
  return chain
    .slice(0, -1)
    .reduceRight<PlanNode>((next, part) => Object.assign(toFactory(part), { type: 'filter' as const, next }), core)
}

function toFactory({ name, spec, entries, globals, heading }: Part): FactoryNode {
  const format = isBuiltIn(spec, 'translogger') ? entries.get('format') : undefined
  // A log format is not expanded.
  if (format) entries.set('format', withValue(format, { value: format.section.values.format, sources: [] }))
  return Object.assign(toPlanSection(entries, heading), { name, spec, globalConfig: { ...globals } })
}

function toApp(part: Part, files: Files): AppNode {
  const kind = takeText(part.entries, 'use.kind')
  if (kind && !APP_KINDS.includes(kind.text)) {
    throw new UserError(`use.kind cannot be "${printable(kind.text)}".`, {
      place: kind.place,
      remedy: `${didYouMean(kind.text, APP_KINDS)}It is one of ${APP_KINDS.join(', ')}.`,
    })
  }
  anchorInheritedSpecs(part.entries, part.heading.file)
  const node: AppNode = Object.assign(toFactory(part), {
    type: 'app' as const,
    kind: kind?.text as AppKind | undefined,
  })
  checkOwnSettings(listOf(node), node.placeOf, message => files.notice(message))
  return node
}

/** Settings carry one file, so a relative spec that was inherited from another folder is made absolute. */
function anchorInheritedSpecs(entries: Entries, file: string): void {
  for (const key of SPEC_LISTS) {
    const entry = entries.get(key)
    const folder = entry && dirname(entry.context.file.path)
    if (!folder || folder === dirname(file)) continue
    const { value, sources } = expand(entry)
    const specs = asList(value).map(spec => (/^\.\.?\//.test(spec) ? resolve(folder, spec) : spec))
    entries.set(key, withValue(entry, { value: specs, sources }))
  }
}

async function toUrlMap(
  { name, entries, heading, trail }: Part,
  references: References,
  files: Files,
): Promise<UrlMapNode> {
  const all = entries.where(() => true)
  const kept = new Entries()
  for (const [key, entry] of all) kept.set(key, entry)
  const { placeOf } = toPlanSection(kept, heading)
  const mounts = new Map<string, UrlMount & { key: string }>()
  let notFound: PlanNode | undefined
  for (const [key, { context }] of all) {
    const { text, place } = takeText(entries, key)!
    const mount = key === 'not_found_app' ? undefined : parseMount(key, place)
    const node = await toNode(await references.follow(text, 'app', context, place, trail), references, files)
    if (!mount) {
      notFound = node
      continue
    }
    const address = `${mount.host ?? ''}${mount.prefix}`
    const earlier = mounts.get(address)
    if (earlier) {
      throw new UserError(printable(`"${key}" is a duplicate of the mount "${earlier.key}".`), {
        place,
        remedy: 'Keep one of the two.',
      })
    }
    mounts.set(address, { ...mount, node, key })
  }
  if (mounts.size === 0 && !notFound) {
    throw new UserError(`The URL map "${printable(name)}" mounts nothing.`, {
      place: heading,
      remedy: 'Add a key such as "/" that names an app.',
    })
  }
  return { type: 'urlmap', name, placeOf, mounts: inMatchingOrder([...mounts.values()]), notFound }
}
