import type { Route, RouteSchema } from '../model/index.ts'

/** What the caller does for a description, since it knows how to run the user's modules and where messages go. */
export interface Host {
  /** The export that a spec names; a relative one starts from the file `from`. */
  load(spec: string, from: string): Promise<unknown>
  renderTemplate(name: string, from: string, values: object): Promise<{ content: string; contentType: string }>
  notice(message: string): void
  /** Only where the app may be probed: its middleware is then run, cut off from every service. */
  probing?: Probing | undefined
}

export interface Probing {
  isolated<T>(work: () => Promise<T>): Promise<T>
  /** How a route answers an anonymous caller, if it turns that caller away. */
  refusalOf?: ((route: Route, method: string) => Promise<OperationFacts['refusal']>) | undefined
}

export type JsonSchema = Record<string, unknown>

// What is under these keys survives a filter's `{ ...entry }`, and stays out of the formats that print the document.
export const OPERATION: unique symbol = Symbol('operation')
/** On a parameter named `body` that is a field of the body, and not the whole of it. */
export const IS_FIELD: unique symbol = Symbol('is field')

/** What only OpenAPI has a place for. */
export interface OperationFacts {
  stated?: RouteSchema['stated']
  isBodyOptional?: boolean | undefined
  /** The route turns an anonymous caller away: with this status, and for want of these credentials where that is known. */
  refusal?: { status: number | null; scheme: SecurityScheme | undefined } | undefined
  /** The headers that choose this route from others of its path and method. */
  selectors?: Record<string, string> | undefined
}

export type SecurityScheme =
  | { type: 'http'; scheme: string }
  | { type: 'apiKey'; in: 'header' | 'cookie' | 'query'; name: string }

export interface Tagged {
  /** As written, without the `@`: `deprecated(1.3)`. */
  tags: string[]
  /** One for each tag: `doc-deprecated-1-3`. */
  classes: string[]
}

export interface Paragraph extends Tagged {
  /** Markdown. */
  text: string
}

export interface Param extends Tagged {
  name: string
  in: 'path' | 'query' | 'header' | 'cookie' | 'body'
  type?: string | undefined
  optional: boolean
  default?: unknown
  doc: string
  schema?: JsonSchema | undefined
  [IS_FIELD]?: boolean
}

/** A response: what a handler returns, or an error that it raises. */
export interface Outcome extends Tagged {
  /** `404`, `4XX` or `default`. */
  status?: string | undefined
  type?: string | undefined
  doc: string
  /** By media type. */
  content?: Record<string, JsonSchema> | undefined
}

/** One method of one route, or the text that belongs to a whole path. Parsers and filters get these. */
export interface Entry extends Tagged {
  /** The same on every framework: `/books/{id}`. */
  path: string
  /** `*` for any method; `null` for the text of the path itself. */
  method: string | null
  route: Route
  summary: string
  /** Markdown. Change this or `paragraphs`; the other follows. */
  doc: string
  paragraphs: Paragraph[]
  params: Param[]
  returns: Outcome[]
  raises: Outcome[]
  examples: string[]
  /** The schemas of the request's body, by media type. */
  body?: Record<string, JsonSchema> | undefined
  /** The headings that OpenAPI tools list it under. */
  groups: string[]
  [OPERATION]?: OperationFacts | undefined
}

export interface Text extends Tagged {
  summary?: string | undefined
  doc?: string | undefined
  /** Only where a paragraph has a tag. */
  paragraphs?: Paragraph[] | undefined
}

export interface Method extends Text {
  name: string
  id?: string | undefined
  /** In the framework's spelling. */
  pattern: string
  routeName?: string | undefined
  /** The methods that `*` leaves out. */
  except?: string[] | undefined
  params?: Param[] | undefined
  body?: Record<string, JsonSchema> | undefined
  returns?: Outcome[] | undefined
  raises?: Outcome[] | undefined
  examples?: string[] | undefined
  groups?: string[] | undefined
  permission?: string | undefined
  predicates?: string[] | undefined
  impl?: { view: string | null; source: string | null; middleware: string[] } | undefined
  [OPERATION]?: OperationFacts | undefined
}

export interface Endpoint extends Text {
  path: string
  id?: string | undefined
  /** The last segment. */
  name?: string | undefined
  decoratedName?: string | undefined
  decoratedPath?: string | undefined
  /** What lies here is decided while the app runs, or by a regular expression. */
  dynamic?: true | undefined
  methods: Method[]
}

/** What every format is written from, and what the `json` format prints. */
export interface Document {
  application: {
    title: string
    url?: string | undefined
    root: string
    generator?: string | undefined
    endpoints: Endpoint[]
  }
}

export interface FormatOptions {
  title: string | undefined
  'endpoints.title': string
  'legend.title': string
  /** The API's version, for OpenAPI. */
  version: string | undefined
  showUnderscore: boolean
  showUndoc: boolean
  showLegend: boolean
  showBranches: boolean
  pruneIndex: boolean
  showRest: boolean
  showImpl: boolean
  showInfo: boolean
  showName: boolean
  showDecorated: boolean
  showExtra: boolean
  showMethods: boolean
  showIds: boolean
  showDynamic: boolean
  showGenerator: boolean
  showGenVersion: boolean
  showLocation: boolean
  ascii: boolean
  maxdepth: number
  width: number | undefined
  maxDocColumn: number | undefined
  minDocLength: number
  cssEmbed: boolean
  rstMax: boolean
  rstPdfkit: boolean
  stubFormat: string
  dynamicFormat: string
  restFormat: string
  restVerbs: string[] | undefined
  encoding: string
  /** The format that was asked for comes last, after those whose options it inherits. */
  formatstack: string[]
  /** The request that asked for the description, when the app serves it. */
  request: unknown
  /** A custom format's own options are here too. */
  [name: string]: unknown
}

/** The second argument of a document filter and of a renderer. */
export interface Stage {
  format: string
  options: FormatOptions
  request: unknown
  /** The same document in another format, for a renderer that builds on one. */
  render(format: string): Promise<string | Uint8Array>
}

export interface Description {
  content: string | Uint8Array
  contentType: string
  /** `null` for a binary format. */
  charset: string | null
}

type Eventually<T> = T | Promise<T>

/** Returns the entry, another in its place, or nothing to leave it out. */
export type EntryFilter = (entry: Entry, options: FormatOptions) => Eventually<Entry | null | undefined>
export type DocumentFilter<Data = Document> = (document: Data, stage: Stage) => Eventually<Data>
export type Renderer = (
  document: Document,
  stage: Stage,
) => Eventually<string | Uint8Array | { content: string | Uint8Array; contentType?: string }>
