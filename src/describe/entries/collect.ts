import type { AppModel, Route, RouteSchema } from '../../model/index.ts'
import { expectationsOf, type Expectations } from '../expectations/index.ts'
import { openApiComments, type SchemaFinder } from '../source/openapi-comments.ts'
import { commentsOf, OWN_TEXT, type Comment, type RouteComments } from '../source/route-comments.ts'
import type { Entry, Host, Param } from '../types.ts'
import { asWritten, setParagraphs } from './paragraphs.ts'
import { constraintOf, pathsOf, placeholdersOf } from './paths.ts'
import { applySchema } from './route-schema.ts'

/** An entry on its way through the parsers and filters, which may replace it or leave it out. */
export interface Draft {
  entry: Entry
  comments: Comment[]
  /** The comment of its path, whose tags and parameters hold for each method. */
  inherited: Comment | undefined
}

function isAnswered({ view, opaque, handler, methods }: Route): boolean {
  return (view !== null || opaque) && methods.length > 0 && !(handler && Reflect.get(handler, OWN_TEXT) === null)
}

function pathParams({ shape }: Route, path: string): Param[] {
  if (!shape || !path.includes('{')) return []
  return [...new Set(placeholdersOf(path))].map(name => {
    const regex = constraintOf(shape, name)
    const schema =
      regex === undefined ? undefined : { type: 'string', pattern: `^(?:${regex.replace(/^\^|\$$/g, '')})$` }
    return { name, in: 'path', type: undefined, optional: false, doc: '', tags: [], classes: [], schema }
  })
}

function toDraft(route: Route, path: string, method: string | null, comments: Comment[], inherited?: Comment): Draft {
  const entry: Entry = {
    path,
    method,
    route,
    summary: '',
    doc: comments.map(({ text }) => text).join('\n\n'),
    paragraphs: [],
    tags: [],
    classes: [],
    params: pathParams(route, path),
    returns: [],
    raises: [],
    examples: [],
    groups: [],
  }
  return { entry, comments, inherited }
}

/** Shows an entry's text as it stands to a parser that runs before ours, or in its place. */
export function leaveUnparsed(entry: Entry): void {
  setParagraphs(entry, asWritten(entry.doc || schemaText(entry)))
}

export function schemaText({ route: { schema }, method }: Entry): string {
  return schema && method !== null ? [schema.summary, schema.description].filter(Boolean).join('\n\n') : ''
}

// A running app's code does not change, so a server that is asked again reads nothing again.
const known = new WeakMap<AppModel, Promise<Sources>>()

interface Sources {
  /** Each with the schema that the app's own document gives it. */
  routes: Route[]
  /** By a route's index and a method. */
  expectations: Map<string, Expectations>
  comments: RouteComments[]
  findSchema: SchemaFinder | undefined
}

const originals = new WeakMap<Route, Route>()

/** The model's own object, for a route that an entry holds. */
export const originalOf = (route: Route): Route => originals.get(route) ?? route

function withSchema(route: Route, schema: RouteSchema | undefined): Route {
  const copy = { ...route, schema }
  originals.set(copy, originalOf(route))
  return copy
}

function withDocumented(route: Route): Route {
  const { schema } = route
  return schema?.documented ? withSchema(route, { ...schema, ...schema.documented() }) : route
}

async function readSources(model: AppModel, notice: Host['notice']): Promise<Sources> {
  const routes = model
    .routes()
    .filter(isAnswered)
    .map(withDocumented)
    .filter(route => !route.schema?.hidden)
  const comments = commentsOf(routes, notice)
  const files = new Set<string>()
  for (const { site } of routes) if (site) files.add(site.file)
  for (const { own } of comments) for (const { file } of own) files.add(file)
  return { routes, expectations: new Map(), comments, findSchema: await openApiComments(files, notice) }
}

/** One entry for each path and method that the app answers, and one for each path that has a comment of its own. */
export async function collect(model: AppModel, host: Host): Promise<Draft[]> {
  if (!known.has(model)) known.set(model, readSources(model, host.notice))
  const { routes, comments, findSchema, expectations } = await known.get(model)!
  const sharing = new Map<string, number>()
  const declarationOf = (route: Route, comment: Comment): string => `${route.pattern}\0${comment.text}`
  comments.forEach(({ path }, index) => {
    const key = path && declarationOf(routes[index]!, path)
    if (key) sharing.set(key, (sharing.get(key) ?? 0) + 1)
  })

  const drafts: Draft[] = []
  const described = new Set<string>()
  for (const [index, route] of routes.entries()) {
    const { own, path: ofPath } = comments[index]!
    // Above a path with a single handler that says nothing itself, the comment is that handler's.
    const adopts = ofPath && own.length === 0 && sharing.get(declarationOf(route, ofPath)) === 1
    const inherited = adopts ? undefined : ofPath
    for (const path of pathsOf(route)) {
      if (inherited && !described.has(path)) {
        described.add(path)
        drafts.push(toDraft(route, path, null, [inherited]))
      }
      for (const method of route.methods) {
        if (method.startsWith('!')) continue
        const stated = route.schema?.stated?.operation.responses ? undefined : findSchema?.(method, path)
        const schema = stated ? overlaid(route.schema, stated) : route.schema
        const draft = toDraft(
          stated ? withSchema(route, schema) : route,
          path,
          method,
          adopts ? [ofPath] : own,
          inherited,
        )
        const key = `${index} ${method}`
        if (!expectations.has(key))
          expectations.set(
            key,
            await expectationsOf(route, method, { notice: host.notice, isolated: host.probing?.isolated }),
          )
        applySchema(draft.entry, schema ?? {}, expectations.get(key)!, host.notice)
        drafts.push(draft)
      }
    }
  }
  return drafts
}

/** A route's own schema, with what a comment's operation says where that is silent. */
function overlaid(own: RouteSchema | undefined, stated: RouteSchema): RouteSchema {
  return { ...stated, ...Object.fromEntries(Object.entries(own ?? {}).filter(([, value]) => value !== undefined)) }
}
