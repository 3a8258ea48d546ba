import { nearMisses, type NearMiss } from '../../analysis/near-misses.ts'
import {
  candidateRow,
  layerRow,
  routeRow,
  type CandidateRow,
  type LayerRow,
  type RouteRow,
} from '../../analysis/rows.ts'
import type { ExpectedField } from '../../describe/expectations/summary.ts'
import type { AppModel, Explanation, Probe, Route } from '../../model/index.ts'
import type { Asked } from './index.ts'

export interface ExplainedRequest extends Pick<Probe, 'url' | 'method'>, Omit<Explanation, 'candidates' | 'chain'> {
  chain: LayerRow[]
  candidates: CandidateRow[]
  nearMisses: NearMiss[]
  /** What the validators of the answering route want, where it has any that can be read without running them. */
  expects?: ExpectedField[] | undefined
}

export interface ViewsAnswer {
  value: ExplainedRequest
  /** The route of each candidate. */
  routes: (RouteRow & { passesOn: boolean })[]
}

function whyUnjudged(route: Route, model: AppModel): string {
  if (route.permission !== null) return 'the app has no security policy'
  if (model.routes().some(({ permission }) => permission !== null)) return 'this view needs no permission'
  return 'the app declares no permissions, and what middleware would decide cannot be seen'
}

async function expectedOf(route: Route, method: string): Promise<ExpectedField[] | undefined> {
  const { expectedFieldsOf } = await import('../../describe/expectations/summary.ts')
  const fields = await expectedFieldsOf(route, method)
  return fields.length > 0 ? fields : undefined
}

export async function views(
  { deployment, notice }: Pick<Asked, 'deployment' | 'notice'>,
  { probe }: { probe: Probe },
): Promise<ViewsAnswer> {
  const model = await deployment.model()
  const explanation = await model.explain(probe)
  const { context, viewName, subpath, chain, candidates, rejection } = explanation
  const answering = candidates.find(({ verdict }) => verdict === 'answers')
  if (probe.principals && answering && !answering.access)
    notice(`--as changes nothing: ${whyUnjudged(answering.route, model)}.`)
  const found = {
    chain: chain.map(layerRow),
    candidates: candidates.map(candidateRow),
    nearMisses: await nearMisses(model, probe, explanation),
    rejection,
    expects: answering && (await expectedOf(answering.route, probe.method)),
  }
  return {
    value: { url: probe.url, method: probe.method, context, viewName, subpath, ...found },
    routes: candidates.map(({ route }) => ({ ...routeRow(route), passesOn: !!route.passesOn })),
  }
}
