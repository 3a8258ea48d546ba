import { project } from '../../support/p.js'
import { answerOf, load, names } from './drivers.js'

/** Loads an app given as source text, for the length of test `t`, with short ways to read its model. */
export async function inlineApp(t, source, { packages, entry = 'app.js', files } = {}) {
  const app = await load(project({ [entry]: source, ...files }, { packages }), entry)
  t.after(() => app.env.closer())
  const routes = app.model.routes()
  return {
    ...app,
    rows: routes.map(
      ({ methods, pattern, view, opaque }) => `${methods} ${pattern} ${view}${opaque ? ' (opaque)' : ''}`,
    ),
    layers: app.model.chain().chain.map(({ kind, name, path }) => `${kind} ${name} ${path ?? ''}`.trim()),
    route: view => routes.find(route => route.view === view),
    middlewareOf: pattern => names(routes.find(route => route.pattern === pattern).middleware),
    answer: async (url, method = 'GET', headers) => answerOf(await app.explain(method, url, headers))?.route.view,
    text: async (url, init) => (await app.env.fetch(url, init)).text(),
    placementOf(name) {
      const placement = app.model
        .chain()
        .chain.find(layer => layer.name === name)
        .placement?.()
      const patterns = list => list.map(({ pattern }) => pattern)
      return placement && { ...placement, reached: patterns(placement.reached), missed: patterns(placement.missed) }
    },
  }
}
