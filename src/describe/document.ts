import { isAbsolute } from 'node:path'
import { formatPlace } from '../base/index.ts'
import type { Route } from '../model/index.ts'
import { definitionSite, unbound } from '../process/inspector.ts'
import { outsideCode } from './entries/paragraphs.ts'
import { complain, LINK } from './entries/parse.ts'
import { beneath, PLACEHOLDER, sortKey } from './entries/paths.ts'
import type { Selection } from './entries/pipeline.ts'
import { entryFinder, parseReference } from './entries/references.ts'
import { isDynamic } from './entries/select.ts'
import { slug, tagged } from './entries/tags.ts'
import { OPERATION, type Endpoint, type Entry, type FormatOptions, type Method, type Text } from './types.ts'

type Notice = (message: string) => void

export const unlessEmpty = <Item>(list: Item[] | undefined): Item[] | undefined => (list?.length ? list : undefined)

/** Fills in `{}`; `{{` and `}}` are single braces. */
export const fill = (format: string, value: string): string =>
  format.replace(/\{\{|\}\}|\{0?\}/g, mark => (mark === '{{' || mark === '}}' ? mark[0]! : value))

export const decorate = (path: string, { stubFormat }: FormatOptions): string =>
  stubFormat === '{{{}}}'
    ? path
    : path.replace(PLACEHOLDER, (_, name: string, dots = '') => fill(stubFormat, name + dots))

/** The entries by path, in the order of the tree. Paths with no method left are gone. */
function groupByPath(entries: Entry[], root: string, { showBranches }: FormatOptions): [string, Entry[]][] {
  const groups = new Map<string, Entry[]>()
  for (const entry of entries) if (!groups.get(entry.path)?.push(entry)) groups.set(entry.path, [entry])
  for (const [path, group] of groups) if (group.every(({ method }) => method === null)) groups.delete(path)
  for (const [path, [first]] of showBranches ? Array.from(groups) : []) {
    for (const { index } of first!.route.shape ? path.matchAll(/\/(?=.)/g) : []) {
      const branch = path.slice(0, index) || '/'
      if (!groups.has(branch) && !groups.has(`${branch}/`) && beneath(root, branch) !== undefined)
        groups.set(branch, [])
    }
  }
  const keyed = Array.from(groups, group => ({ key: sortKey(group[0]), group }))
  return keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ group }) => group)
}

/** Turns the selected entries into the endpoints of a document. */
export function toEndpoints(selection: Selection, root: string, options: FormatOptions, notice: Notice): Endpoint[] {
  const groups = groupByPath(selection.shown, root, options)
  const listsMethods = options.showRest && options.showMethods
  const ids = new Map<Entry | string, string>()
  const uses = new Map<string, number>()
  const claim = (wanted: string): string => {
    const count = (uses.get(wanted) ?? 0) + 1
    uses.set(wanted, count)
    // No slug has two dashes together, so a numbered id is nobody else's.
    return count === 1 ? wanted : `${wanted}--${count}`
  }
  for (const [path, entries] of options.showIds ? groups : []) {
    const name = slug(path) || 'root'
    ids.set(path, claim(`endpoint-${name}`))
    for (const entry of listsMethods ? entries : []) {
      if (entry.method !== null)
        ids.set(entry, claim(`${entry.method === '*' ? 'any' : entry.method.toLowerCase()}-${name}`))
    }
  }

  const link = linker(selection, ids, notice)
  return groups.map(([path, entries]) => {
    const own =
      entries.find(({ method }) => method === null) ?? (listsMethods ? undefined : entries.find(({ doc }) => doc))
    const dynamic = entries.some(isDynamic)
    const bare = path.endsWith('/') ? path.slice(0, -1) : path
    const name = bare.slice(bare.lastIndexOf('/') + 1)
    const decorated = (text: string): string | undefined => {
      if (!options.showDecorated) return undefined
      if (!dynamic) return decorate(text, options)
      return entries.some(({ route }) => route.opaque)
        ? fill(options.dynamicFormat, decorate(withoutRest(text), options))
        : text
    }
    const methods = listsMethods ? entries.filter(({ method }) => method !== null) : []
    const { summary, doc, paragraphs, tags, classes }: Text = own ? textOf(own, options, link) : tagged()
    return {
      path,
      id: ids.get(path),
      name: options.showName ? name : undefined,
      decoratedName: options.showName ? decorated(name) : undefined,
      decoratedPath: decorated(path),
      dynamic: dynamic || undefined,
      summary,
      doc,
      paragraphs,
      tags,
      classes,
      methods: methods.map(entry => toMethod(entry, ids.get(entry), options, link)),
    }
  })
}

/** A hand-off takes everything beneath it, which `dynamicFormat` says. */
const withoutRest = (path: string): string => path.replace(/\/?(?:\{[^/]*\.\.\.\})?$/, '')

type Link = (text: string, entry: Entry) => string

/** Rewrites `{@link}` as Markdown. A link to an endpoint that is not shown leaves only its words. */
function linker({ all, shown }: Selection, ids: Map<Entry | string, string>, notice: Notice): Link {
  const [findShown, findAny] = [entryFinder(shown), entryFinder(all)]
  function toMarkdown(argument: string, entry: Entry): string {
    const reference = parseReference(argument, entry.path)
    const { method, target } = reference
    const label = reference.label.replace(/[[\]]/g, '\\$&')
    if (/^(?:https?|mailto):/.test(target)) return `[${label || target}](<${target}>)`
    const found = findShown(reference)
    if (!found && target.startsWith('/') && !findAny(reference)) {
      complain(notice, entry, `The link to "${argument}" leads to no endpoint. Correct the comment.`)
    }
    const meansPath = method === undefined && target.startsWith('/')
    const id = found && ((!meansPath && ids.get(found)) || ids.get(found.path))
    const words = label || `\`${[method, target].filter(Boolean).join(' ').replaceAll('`', '%60')}\``
    return id ? `[${words}](#${id})` : words
  }
  return (text, entry) =>
    text.includes('{@')
      ? outsideCode(text, prose => prose.replace(LINK, (_, argument: string) => toMarkdown(argument, entry)))
      : text
}

function textOf(entry: Entry, { showInfo }: FormatOptions, link: Link): Text {
  const { tags, classes, paragraphs } = entry
  if (!showInfo) return { tags, classes }
  const hasTags = paragraphs.some(paragraph => paragraph.classes.length > 0)
  return {
    summary: link(entry.summary, entry),
    doc: link(entry.doc || entry.summary, entry),
    paragraphs: hasTags
      ? paragraphs.map(paragraph => ({ ...paragraph, text: link(paragraph.text, entry) }))
      : undefined,
    tags,
    classes,
  }
}

const refusedBy = (methods: string[]): string[] => methods.flatMap(name => (name.startsWith('!') ? name.slice(1) : []))

function implOf({ view, site, middleware, handler }: Route): Method['impl'] {
  const written = handler && definitionSite(unbound(handler))
  const isUsers = written && isAbsolute(written.file) && !written.file.includes('node_modules')
  return { view, source: formatPlace(isUsers ? written : site), middleware: middleware.map(({ name }) => name) }
}

function toMethod(entry: Entry, id: string | undefined, options: FormatOptions, link: Link): Method {
  const { route } = entry
  const linked = <Part extends { doc: string }>(parts: Part[]): Part[] =>
    parts.map(part => {
      const doc = options.showInfo ? link(part.doc, entry) : ''
      return doc === part.doc ? part : { ...part, doc }
    })
  const { summary, doc, paragraphs, tags, classes } = textOf(entry, options, link)
  const { showExtra } = options
  return {
    name: entry.method!,
    id,
    pattern: route.pattern,
    routeName: (options.showName && route.name) || undefined,
    except: entry.method === '*' ? unlessEmpty(refusedBy(route.methods)) : undefined,
    summary,
    doc,
    paragraphs,
    tags,
    classes,
    params: showExtra ? linked(entry.params) : undefined,
    body: showExtra ? entry.body : undefined,
    returns: showExtra ? linked(entry.returns) : undefined,
    raises: showExtra ? linked(entry.raises) : undefined,
    examples: showExtra && options.showInfo ? unlessEmpty(entry.examples) : undefined,
    groups: showExtra ? unlessEmpty(entry.groups) : undefined,
    permission: (showExtra && route.permission) || undefined,
    predicates: showExtra ? unlessEmpty(route.predicates)?.slice() : undefined,
    impl: options.showImpl ? implOf(route) : undefined,
    [OPERATION]: showExtra ? { ...entry[OPERATION], selectors: route.needs?.headers } : undefined,
  }
}
