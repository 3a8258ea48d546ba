import { messageOf } from '../../../base/index.ts'
import type { HttpRequest } from '../../../http/index.ts'
import { nameOf } from '../callables.ts'
import type { Predicate } from '../predicates/predicate.ts'
import type { Route } from '../routing/route.ts'
import { resourcePath } from '../traversal/resources.ts'
import { DefaultRoot } from '../traversal/traverse.ts'
import { isErrorClass } from '../views/add-view.ts'
import { viewsFor } from '../views/lookup.ts'
import type { ViewEntry } from '../views/types.ts'

export interface Verdict {
  text: string
  ok: boolean
}

/** The result of each predicate, where serving stops at the first that fails. */
export async function judge(predicates: Predicate[], request: HttpRequest, context: unknown): Promise<Verdict[]> {
  const verdicts: Verdict[] = []
  for (const { text, test } of predicates) {
    try {
      verdicts.push({ text, ok: !!(await test(request, context)) })
    } catch (error) {
      verdicts.push({ text: `${text} (threw: ${messageOf(error)})`, ok: false })
    }
  }
  return verdicts
}

/** For a request that has its context: the views that it tries, in order, then those of that name for other contexts. */
export async function judgeViews(request: HttpRequest): Promise<{ entry: ViewEntry; verdicts: Verdict[] }[]> {
  const { viewName, context, registry } = request
  const route = request.matchedRoute as Route | null
  const tried = viewsFor(request, viewName, context)
  const tables = route
    ? [route.views, ...(route.useGlobalViews ? [registry.internals.views] : [])]
    : [registry.internals.views]
  const others = tables
    .flatMap(table => table.all())
    .filter(entry => entry.name === viewName && !tried.includes(entry) && !isErrorClass(entry.context))
  const judged = []
  for (const entry of [...tried, ...others]) {
    const fits = entry.context ? [{ text: `context = ${entry.context.name}`, ok: tried.includes(entry) }] : []
    judged.push({
      entry,
      verdicts: [...fits, ...(tried.includes(entry) ? await judge(entry.predicates, request, context) : [])],
    })
  }
  return judged
}

/** `null` for an app without resources. */
export function describeContext({ context, traversed }: HttpRequest): string | null {
  if (context === undefined || context instanceof DefaultRoot) return null
  const path = context?.__parent__ ? resourcePath(context) : `/${traversed.join('/')}`
  return `${nameOf(context)} at ${path}`
}
