// An app described in no framework's terms. A driver (../drivers/) writes it out as source code for one framework.

/**
 * @typedef {{ text: string } | { param: string } | { rest: string }} Segment  A `rest` is only ever last in a route.
 * @typedef {{ type: 'route', method: string, path: Segment[], name: string, middleware: string[], does?: Action }} Route
 *   `method` is upper case, or `ALL`. `middleware` are the route's own. All names are distinct identifiers.
 * @typedef {{ type: 'middleware', name: string }} Middleware  Applies to the items that follow it in its group.
 * @typedef {{ type: 'group', prefix: Segment[], items: Item[] }} Group  A sub-router, plugin or module.
 * @typedef {Route | Middleware | Group} Item
 *
 * Each middleware appends its name to a list kept for the request, and passes on. A handler answers 200 with the JSON
 * `{ view: NAME, ran: [the list], params }`, unless it has an action:
 * @typedef {'throw' | 'echo' | 'stream'} Action
 *   `throw` throws `new Error('broken on purpose')`, which the app leaves unhandled. `echo` answers with the JSON
 *   `{ url: RAW_URL, address: CLIENT_ADDRESS, body: REQUEST_BODY_AS_TEXT }` (sent as `text/plain`). `stream` answers
 *   with a stream of the chunks `one\n` and `two\n`.
 *
 * @typedef {object} Driver
 * @property {string} name
 * @property {string} packages  As `project()` takes it.
 * @property {string} entry  The file that builds the app and calls `listen` on `process.env.PORT` at 127.0.0.1.
 * @property {(items: Item[]) => Record<string, string | object>} files  The project. The line that registers a route
 *   or a middleware (the one that `source` names) ends with the comment `// NAME`.
 * @property {(path: Segment[]) => string} pattern  A whole path as `p routes` spells it.
 * @property {boolean} firstMatchWins  False where the most specific route wins; such a framework is given no two routes
 *   with the same method and path.
 * @property {boolean} [chainIsAppWide]  Only the outermost middleware is in chains and traces; the rest is part of a view.
 * @property {boolean} [isNotRandom]  It gets no random apps, which need every order of middleware and a server of their own.
 * @property {(name: string) => string} [viewName]  The VIEW column for a handler, if that is not its bare name.
 * @property {(name: string) => string} [middlewareName]  The same for middleware.
 * @property {(items: Item[]) => boolean} [accepts]  False for an app that the framework refuses to build.
 */

/** `'/books/:id/*file'` as segments. */
export function segments(path) {
  return path
    .split('/')
    .filter(Boolean)
    .map(word => {
      if (word.startsWith(':')) return { param: word.slice(1) }
      return word.startsWith('*') ? { rest: word.slice(1) } : { text: word }
    })
}

export const route = (method, path, name, more) => ({
  type: 'route',
  method,
  path: segments(path),
  name,
  middleware: [],
  ...more,
})
export const middleware = name => ({ type: 'middleware', name })
export const group = (prefix, ...items) => ({ type: 'group', prefix: segments(prefix), items })

/** Segments as a path with `:name` parameters; `rest` spells the wildcard. */
export function spell(path, rest) {
  return `/${path.map(segment => segment.text ?? (segment.param ? `:${segment.param}` : rest(segment.rest))).join('/')}`
}

/** Every route with its whole path and the middleware that its groups give it, in the order written. */
export function routesOf(items, prefix = [], inherited = []) {
  const before = [...inherited]
  return items.flatMap(item => {
    if (item.type === 'group') return routesOf(item.items, [...prefix, ...item.prefix], before)
    if (item.type === 'route')
      return [{ ...item, path: [...prefix, ...item.path], middleware: [...before, ...item.middleware] }]
    before.push(item.name)
    return []
  })
}

/** A URL that a path takes, with `value` for each parameter. */
export function urlFor(path, value = 'x1') {
  return `/${path.map(segment => segment.text ?? (segment.param ? value : `${value}/y2`)).join('/')}`
}
