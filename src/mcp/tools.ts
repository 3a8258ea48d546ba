// The tools, each a client of `operations/`. None takes a file, a spec or a choice of services.
import { probeOf, targetOf } from '../http/client/target.ts'
import { askCheck, configRequiresAuth } from '../operations/ask-check.ts'
import { config, setting } from '../operations/config.ts'
import type { OpenOptions, OpenedApp } from '../operations/index.ts'
import { askAccess } from '../operations/probing/ask-access.ts'
import type { ArgumentsOf, Parameters } from './arguments.ts'

/** How long an app's event loop may stand still before it is taken to be in an endless loop. */
const ASKING = { stallMs: 10_000 }
const LARGEST_BODY = 30_000

export interface Context {
  options: OpenOptions
  isOnline: boolean
  /** What lasts from call to call, and through reloads. */
  kept: { cookies: string }
  /** The app as it is now, loaded for a purpose. */
  use<T>(purpose: 'inspect' | 'probe' | 'request', work: (app: OpenedApp) => Promise<T>): Promise<T>
  notice(message: string): void
}

export interface Tool<Declared extends Parameters = Parameters> {
  description: string
  parameters: Declared
  /** It runs the app's handlers. */
  acts?: boolean
  run(args: ArgumentsOf<Declared>, context: Context): Promise<{ value: unknown; hints?: string[] }>
}

const tool = <const Declared extends Parameters>(definition: Tool<Declared>): Tool => definition as unknown as Tool

const limit = { type: 'number', description: 'The most rows to return. 200 by default.' } as const
const selection = {
  glob: { type: 'texts', description: 'Only routes whose whole pattern or name matches, such as /api/users*' },
  method: { type: 'texts', description: 'Only routes that take this method' },
  with: { type: 'texts', description: 'Only routes with this middleware, guard, permission or annotation' },
  without: { type: 'texts', description: 'Only routes without it' },
  limit,
} as const
const url = { type: 'string', description: 'A path with its query, such as /users/7?full=1' } as const
const shaping = {
  method: { type: 'string', description: 'The request method' },
  header: { type: 'headers', description: 'Request headers, each as NAME:VALUE' },
} as const
const withCookies = ({ header = [], cookie = [] }: { header?: string[]; cookie?: string[] }): string[] => [
  ...header,
  ...cookie.map(each => `Cookie:${each}`),
]
const cookie = { type: 'texts', description: 'Cookies to send, each as NAME=VALUE' } as const

export const TOOLS: Record<string, Tool> = {
  routes: tool({
    description:
      "Lists the running app's real routes, each with its handler, middleware and file:line. Use it in place of searching " +
      'the source for routes, and to confirm that a route you have added is registered.',
    parameters: selection,
    run: ({ limit: _limit, ...args }, { use }) => use('inspect', app => app.ask('routes', args, ASKING)),
  }),
  tweens: tool({
    description:
      'Lists the middleware, hooks, guards and error handlers in running order; with a url, only those that this request ' +
      'meets. Use it when the order of middleware matters, or before you add one.',
    parameters: { url, ...shaping, limit },
    run: (args, { use }) =>
      use('inspect', app =>
        app.ask('tweens', { probe: args.url === undefined ? undefined : probeOf(targetOf(args.url, args)) }, ASKING),
      ),
  }),
  views: tool({
    description:
      "Explains which handler takes a URL, which others it shadows, and near misses when none does. It asks the app's own " +
      'matcher and runs nothing. Use it for an unexpected 404, or to find the code behind a URL.',
    parameters: {
      url: { ...url, isRequired: true },
      ...shaping,
      as: { type: 'texts', description: 'Judge permissions for these principals' },
      limit,
    },
    run: (args, { use }) =>
      use('inspect', app =>
        app.ask('views', { probe: { ...probeOf(targetOf(args.url!, args)), principals: args.as } }, ASKING),
      ),
  }),
  request: tool({
    description:
      'Sends the app one HTTP request, without a port, and returns the response. Cookies are kept between calls. With trace ' +
      'it also returns each step with its time, its database queries and outgoing calls, and which were repeated. Use it to ' +
      'see what a handler really does after you have changed it.',
    acts: true,
    parameters: {
      url: { ...url, isRequired: true },
      ...shaping,
      cookie,
      data: { type: 'string', description: 'The body, as it is. JSON is sent as JSON, and anything else as a form' },
      login: { type: 'string', description: 'USER:PASSWORD, for basic authentication' },
      location: { type: 'boolean', description: 'Follow redirects within the app' },
      trace: { type: 'boolean', description: 'Also return the steps and calls' },
      maxTime: { type: 'number', description: 'Seconds to wait. 30 by default' },
      limit,
    },
    async run(
      { url: address, method, data: body, login, location: follow, trace, maxTime, ...args },
      { use, notice, isOnline, kept },
    ) {
      notice(
        isOnline
          ? 'Online: the request used the real services.'
          : 'Offline: the databases are empty stand-ins that keep nothing, and other connections are refused.',
      )
      const options = { url: address!, method, headers: withCookies(args), body, login, follow, trace, maxTime }
      const { value, cookies } = await use('request', app =>
        app.ask('request', { ...options, cookies: kept.cookies, largestBody: LARGEST_BODY }, ASKING),
      )
      kept.cookies = cookies
      return { value }
    },
  }),
  check: tool({
    description:
      'Finds routing faults: routes that are never reached, duplicates, misplaced middleware, and on request routes that ' +
      'lack a guard. Use it after you have changed routes or middleware. An empty list means no faults.',
    parameters: {
      require: { type: 'texts', description: 'Every route must have this middleware, guard or permission' },
      requireAuth: { type: 'boolean', description: 'Every route must refuse an anonymous caller' },
      except: { type: 'texts', description: 'Routes that are exempt from those, each as GLOB or "METHOD GLOB"' },
      limit,
    },
    async run({ require, except, ...args }, { use, options }) {
      const requireAuth = args.requireAuth ?? (await configRequiresAuth(options))
      const { value, opaqueCount } = await use(requireAuth ? 'probe' : 'inspect', app =>
        askCheck(app, { require, except, requireAuth }, ASKING),
      )
      return {
        value,
        hints:
          opaqueCount > 0 ? [`What lies behind ${opaqueCount} opaque rows cannot be seen, and was not checked.`] : [],
      }
    },
  }),
  access: tool({
    description:
      'Says for each route whether a caller gets to its handler (open), is turned away (refused, and by which layer), or ' +
      'cannot be told (unknown). The real guards run, and no handler does. Use it to learn which routes are public, and ' +
      'after any change to authentication.',
    parameters: { ...selection, header: shaping.header, cookie },
    async run({ glob, method, with: having, without, ...args }, { use, notice }) {
      const { host: _host, ...headers } = probeOf(targetOf('/', { header: withCookies(args) })).headers
      notice('Open means that the request reaches the handler; a check inside the handler cannot be seen.')
      return use('probe', app => askAccess(app, { glob, method, with: having, without, headers }))
    },
  }),
  describe: tool({
    description:
      "Documents the app's endpoints from its comments, schemas and validators. Use it to learn what a route takes and " +
      'returns before you call it or write a client. Give a url or include to keep the answer small.',
    parameters: {
      url: { type: 'string', description: 'Only what lies under this path' },
      format: { type: 'string', choices: ['json', 'openapi'], description: 'json by default' },
      include: { type: 'texts', description: 'Only the paths that match this glob' },
      exclude: { type: 'texts', description: 'Leave out the paths that match this glob' },
      limit,
    },
    async run({ url: root, format = 'json', include, exclude }, { use }) {
      const settings = Object.entries({ include, exclude }).filter(([, value]) => value !== undefined)
      const { content } = await use('probe', app => app.ask('describe', { format, root, settings }, ASKING))
      return { value: JSON.parse(content) as unknown }
    },
  }),
  config: tool({
    description:
      "Shows the deployment's pipeline and settings, with where each value is from. Secrets are masked. Use it to learn " +
      'which entry or deployment file the other tools load, and what it sets.',
    parameters: { get: { type: 'string', description: "One value: a key of the app's section, or SECTION.KEY" } },
    run: async ({ get }, { options, notice }) => ({
      value: await (get === undefined ? config(options, notice) : setting(get, options, notice)),
    }),
  }),
}
