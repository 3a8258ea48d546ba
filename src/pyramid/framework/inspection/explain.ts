import { messageOf } from '../../../base/index.ts'
import { HttpException, type HttpRequest } from '../../../http/index.ts'
import { decodePath } from '../../../http/path.ts'
import type { Candidate, Explanation, Probe } from '../../../model/index.ts'
import { enter, finish } from '../app/invoke.ts'
import { stepsOf, type Step } from '../app/router.ts'
import type { Registry } from '../registry.ts'
import { bind } from '../request/extensions.ts'
import type { Route } from '../routing/route.ts'
import { assumePrincipals, explainAccess } from '../security/index.ts'
import { chooseView, viewsFor } from '../views/lookup.ts'
import type { ViewEntry } from '../views/types.ts'
import { describeContext, judge, judgeViews, type Verdict } from './judge.ts'
import type { Rows } from './rows.ts'

type Found = Omit<Explanation, 'chain'>

async function take(steps: Step[], request: HttpRequest): Promise<void> {
  for (const step of steps) await step(request)
}

function reasonOf(error: unknown): string {
  return error instanceof HttpException ? `${error.status}: ${error.message}` : `the lookup threw: ${messageOf(error)}`
}

/** Takes the router's own steps, and stops short of the view. Factories and subscribers run; tweens do not. */
export function explain(registry: Registry, rows: Rows, probe: Probe): Promise<Found> {
  const request = registry.makeRequest(probe.url, { method: probe.method, headers: probe.headers })
  return enter(request, async () => {
    try {
      return await new Inquiry(request, rows, probe).run()
    } finally {
      await finish(request)
    }
  })
}

class Inquiry {
  readonly #request: HttpRequest
  readonly #rows: Rows
  readonly #probe: Probe
  readonly #steps: ReturnType<typeof stepsOf>

  constructor(request: HttpRequest, rows: Rows, probe: Probe) {
    this.#request = request
    this.#rows = rows
    this.#probe = probe
    this.#steps = stepsOf(request.registry)
  }

  async run(): Promise<Found> {
    const request = this.#request
    const found: Found = { candidates: [], context: null, viewName: '', subpath: [] }
    let path: string
    try {
      if (this.#probe.principals) await assumePrincipals(request, this.#probe.principals)
      await take([...this.#steps.begin, this.#steps.route], request)
      path = decodePath(request.encodedPath)
    } catch (error) {
      return { ...found, rejection: reasonOf(error) }
    }

    const matched = request.matchedRoute as Route | null
    const passed = matched?.predicates.map(({ text }) => ({ text, ok: true })) ?? []
    const own = await this.#candidatesOf(matched, passed, found)
    if (matched) for (const candidate of own) candidate.keepsRequest = true
    for (const route of request.registry.internals.routes.candidates(path)) {
      found.candidates.push(...(route === matched ? own : await this.#supposing(route, path)))
    }
    if (!matched) found.candidates.push(...own)
    return found
  }

  /** What a route that did not get the request would have made of it. */
  async #supposing(route: Route, path: string): Promise<Candidate[]> {
    const match = route.match(path)
    if (!match) return []
    const request = bind(this.#request, this.#request.registry)
    Object.assign(request, { matchdict: match, context: undefined })
    const verdicts = await judge(route.predicates, request, { match, route })
    request.matchedRoute = route
    return verdicts.every(({ ok }) => ok) ? this.#candidatesOf(route, verdicts) : this.#withoutContext(route, verdicts)
  }

  /** `found` is given for the route that really has the request, and is told its context. */
  async #candidatesOf(route: Route | null, routeVerdicts: Verdict[], found?: Found): Promise<Candidate[]> {
    const request = this.#request
    let chosen: ViewEntry | undefined
    try {
      await take(this.#steps.locate, request)
      const { viewName, subpath, context } = request
      if (found) Object.assign(found, { context: describeContext(request), viewName, subpath })
      chosen = await chooseView(viewsFor(request, viewName, context), request, context)
    } catch (error) {
      if (found) found.rejection = reasonOf(error)
      return route ? this.#withoutContext(route, [...routeVerdicts, { text: reasonOf(error), ok: false }]) : []
    }

    const candidates: Candidate[] = []
    for (const { entry, verdicts } of await judgeViews(request)) {
      const candidate = this.#candidate(route, entry, [...routeVerdicts, ...verdicts])
      if (found && entry === chosen) candidate.verdict = 'answers'
      if (this.#probe.principals)
        candidate.access = await explainAccess(request, request.context, candidate.route.permission)
      candidates.push(candidate)
    }
    return candidates.length > 0 || !route ? candidates : this.#withoutContext(route, routeVerdicts, request.viewName)
  }

  /** A route's rows when none of its views can be reached. */
  #withoutContext(route: Route, verdicts: Verdict[], viewName?: string): Candidate[] {
    const views = this.#rows.viewsOf(route)
    if (views.length === 0)
      return [this.#candidate(route, undefined, [...verdicts, { text: 'the route has a view', ok: false }])]
    const named = (entry: ViewEntry): Verdict[] =>
      viewName === undefined ? [] : [{ text: `name = ${entry.name || "''"}`, ok: false }]
    return views.map(entry => this.#candidate(route, entry, [...verdicts, ...named(entry)]))
  }

  #candidate(route: Route | null, entry: ViewEntry | undefined, predicates: Verdict[]): Candidate {
    const verdict = predicates.every(({ ok }) => ok) ? 'shadowed' : 'refused'
    return { route: this.#rows.rowOf(route, entry), params: { ...this.#request.matchdict }, verdict, predicates }
  }
}
