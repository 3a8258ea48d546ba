// Another package's adapter need only say what its framework has; the rest of the model gets its empty value.
import type { Adapter, AppModel, Candidate, Layer, Route } from '../model/index.ts'

const wrappers = new WeakMap<Adapter, Adapter>()

export function lenient(adapter: Adapter): Adapter {
  if (wrappers.has(adapter)) return wrappers.get(adapter)!
  const host: Adapter['host'] = async (app, hosting) => {
    const hosted = await adapter.host(app, hosting)
    return {
      ignoresSteering: true,
      ...hosted,
      app: hosted.app ?? app,
      model: async () => completed(await hosted.model()),
    }
  }
  wrappers.set(adapter, Object.assign(Object.create(adapter) as Adapter, { host }))
  return wrappers.get(adapter)!
}

/** In place, since a candidate's route is known by its identity. */
function fill<T extends object>(value: T, defaults: Partial<T>): T {
  for (const key of Object.keys(defaults) as (keyof T)[])
    if (value[key] === undefined) value[key] = defaults[key] as T[keyof T]
  return value
}

const layer = (given: Layer): Layer => fill(given, { kind: 'middleware', path: null, site: null })

function route(given: Route): Route {
  fill(given, {
    name: null,
    shape: null,
    view: '<anonymous>',
    methods: ['*'],
    site: null,
    middleware: [],
    predicates: [],
    permission: null,
    opaque: false,
  })
  given.middleware.forEach(layer)
  return given
}

function candidate(given: Candidate): Candidate {
  route(given.route)
  return fill(given, { params: {}, predicates: [] })
}

function completed(model: Partial<AppModel> & Pick<AppModel, 'routes' | 'explain'>): AppModel {
  let routes: Route[] | undefined
  return {
    routes: () => (routes ??= model.routes().map(route)),
    chain: () => ({ mode: 'implicit', chain: model.chain?.().chain.map(layer) ?? [] }),
    async explain(probe) {
      const found = fill(await model.explain(probe), {
        candidates: [],
        chain: [],
        context: null,
        viewName: '',
        subpath: [],
      })
      return { ...found, candidates: found.candidates.map(candidate), chain: found.chain.map(layer) }
    },
  }
}
