import type { Site } from '../base/index.ts'
import type { RouteSchema } from './operation-schema.ts'

export type { RouteSchema }

/** All that a command or an analysis knows about an app, whatever its framework. */
export interface AppModel {
  /** One entry per route and view, in the order tried. Every call gives the same objects. */
  routes(): Route[]
  /** Everything that wraps the handlers, outermost first. */
  chain(): Chain
  /** Asks the matcher that serves requests what it would do with this one. Runs no handler. */
  explain(probe: Probe): Promise<Explanation>
}

export interface Route {
  name: string | null
  /** The whole path, in the framework's spelling. */
  pattern: string
  /** The same path in no framework's spelling, or `null` where parts cannot say it (a regular expression). */
  shape: PathPart[] | null
  /** The handler's name; `null` for a route with no view. A handler without a name is `<anonymous>`. */
  view: string | null
  /** `["GET"]`, `["*"]` or `["!POST", "*"]`, without an implied HEAD; `[]` is a route mismatch. */
  methods: string[]
  /** The registering call or decorator. */
  site: Site | null
  /** The call that declared the pattern, where that is not the one that registered the handler. */
  patternSite?: Site | null | undefined
  /** What runs before the handler on every request to this route, in running order. No error handlers. */
  middleware: Layer[]
  /** Conditions besides path and method, such as `host = example.com`. */
  predicates: string[]
  permission: string | null
  /** Nothing checks `permission`, so every request passes. */
  permissionIgnored?: boolean | undefined
  /** The pattern of the mount that it is served through, where that has no row of its own: a tRPC router's. */
  within?: string | undefined
  /** A hand-off that the adapter cannot see into. */
  opaque: boolean
  /** The user's function, for finding its documentation. */
  handler?: Function | undefined
  /** Its own path or a mount's, as written, if that lacks the leading slash without which nothing matches it. */
  lacksSlash?: string | undefined
  /** A package added it, and `site` is the user's call into that package. */
  generated?: boolean | undefined
  /** The handler takes `next`, so it may leave the request to a later route. */
  passesOn?: boolean | undefined
  /** What a request needs in order to pass `predicates`, as far as that is known. */
  needs?: { headers?: Record<string, string>; query?: Record<string, string> } | undefined
  /** Asks this route's own matcher alone, where that is much quicker than `explain`. `path` is as it would be sent. */
  takes?: ((method: string, path: string) => boolean) | undefined
  /** What is written on it and guards nothing by itself: `@Public()`, `@Roles('admin')`, a Fastify route's `config`. */
  metadata?: (() => string[]) | undefined
  /** JSON Schemas, where the framework has them. */
  schema?: RouteSchema | undefined
  /** The framework, not the user, added it, or it stands for no URL pattern (a view reached by traversal). */
  origin?: 'framework' | 'traversal' | 'static' | undefined
}

/** `text` is decoded and holds the slashes; `regex` is the source of a parameter's constraint. */
export type PathPart =
  | { kind: 'text'; text: string }
  | { kind: 'param'; name: string; regex?: string | undefined }
  | { kind: 'rest'; name: string }
  | { kind: 'optional'; parts: PathPart[] }

export interface Chain {
  mode: 'implicit' | 'explicit'
  chain: Layer[]
  /** The order that hints would have given, when `mode` is `explicit`. */
  implicit?: Layer[]
}

export interface Layer {
  name: string
  kind: 'filter' | 'tween' | 'middleware' | 'hook' | 'guard' | 'interceptor' | 'pipe' | 'error-handler' | (string & {})
  /** The whole path that it is limited to; `null` for every path. */
  path: string | null
  site: Site | null
  /** What else the user's code calls it: the variable that holds it, the factory that made it, a list that it is in. */
  aliases?: (() => string[]) | undefined
  /** The call that made it, where that has arguments: `requireRole('admin')`. Secrets in it are masked. */
  annotation?: (() => string | undefined) | undefined
  /** The guards that it was given or chosen from, and is not proven to run on every request. They are not its aliases. */
  wraps?: (() => Wrapped | undefined) | undefined
  /** The function as it was registered, where the layer is one. */
  fn?: Function | undefined
  /** When it runs, where the kind does not say: a hook's event. */
  stage?: string | undefined
  /** It was added after the routes, and gets only their errors or the requests that they pass on. */
  afterRoutes?: boolean | undefined
  /** It shows the app's insides to a client, so it does not belong on a public address. */
  debuggingAid?: boolean | undefined
  /** Only where the order of registration decides what wraps what. */
  placement?: (() => Placement) | undefined
}

export interface Wrapped {
  names: string[]
  /** `may-skip`: its code has a way past them. `unknown`: its code does not tell. */
  calls: 'may-skip' | 'unknown'
}

export interface Placement {
  /** Routes under the layer's path and router that it wraps, or whose errors it gets. */
  reached: Route[]
  /** Those that it does not, only because of the order in which they were added. */
  missed: Route[]
  /** It can hand the request on; a final not-found handler cannot. */
  passesOn: boolean
  /** That it cannot is only how its code looks. */
  isGuess?: boolean
}

/** A request to explain. */
export interface Probe {
  /** Upper case. */
  method: string
  /** Path and query as they would be sent, percent-encoded. */
  url: string
  /** Lower-case names; `host` is always there. */
  headers: Record<string, string>
  /** Judge each candidate's permission for a user with these principals. */
  principals?: string[] | undefined
}

export interface Explanation {
  /** Every route whose path matches, in the order tried. One that takes another method is `refused`. */
  candidates: Candidate[]
  /** The layers that this request meets, in running order. */
  chain: Layer[]
  context: string | null
  viewName: string
  subpath: string[]
  /** Why the app turns the request away before any lookup, such as malformed percent-encoding. */
  rejection?: string | undefined
}

export interface Candidate {
  /** One of the objects that `routes()` gives. */
  route: Route
  params: Record<string, unknown>
  /** At most one answers. A `shadowed` one would have answered, had an earlier one not. */
  verdict: 'answers' | 'shadowed' | 'refused'
  predicates: { text: string; ok: boolean }[]
  /** Though refused, its route keeps the request from every later route. */
  keepsRequest?: boolean | undefined
  /** Only for a probe with `principals`: the policy's answer, and the ACL entry or rule behind it. */
  access?: { allowed: boolean; reason: string } | undefined
}
