import { nearMisses } from '../../analysis/near-misses.ts'
import { candidateRow, layerRow } from '../../analysis/rows.ts'
import type { AppModel, Route } from '../../model/index.ts'
import type { Command } from '../command.ts'
import { formatExplanation } from '../format/views.ts'
import { appFlags, withDeployment, type AppFlags } from '../open-app.ts'
import { probeOf, requestFlags, targetOf, type RequestFlags } from '../request-flags.ts'
import { outputFlags, splitWords, type OutputFlags } from '../positionals.ts'

function whyUnjudged(route: Route, model: AppModel): string {
  if (route.permission !== null) return 'the app has no security policy'
  if (model.routes().some(({ permission }) => permission !== null)) return 'this view needs no permission'
  return 'the app declares no permissions, and what middleware would decide cannot be seen'
}

export default {
  usage: '[URI] URL [name=value ...]',
  description: "It asks the app's own matcher and runs no handler. Exits 1 when no route answers.",
  flags: {
    ...requestFlags,
    as: { type: 'string', array: true, describe: 'Judge permissions for this principal; repeatable' },
    ...outputFlags,
    ...appFlags,
  },
  examples: [
    ['views dev.yaml /books/7', 'Which handler takes it'],
    ['views -m POST -H Accept:text/html /books', 'The same for another request'],
    ['views --as group:editors /FrontPage/edit', 'Whether an editor is allowed, and by which rule'],
  ],
  async run(call) {
    const { flags, out } = call
    const { uri, target } = splitWords(call, 'required')
    const probe = { ...probeOf(targetOf(target, flags)), principals: flags.as }
    return withDeployment(call, uri, async deployment => {
      const model = await deployment.model()
      const explanation = await model.explain(probe)
      const misses = await nearMisses(model, probe, explanation)
      const { context, viewName, subpath, chain, candidates, rejection } = explanation
      const answering = candidates.find(({ verdict }) => verdict === 'answers')
      if (flags.as && answering && !answering.access)
        call.notice(`--as changes nothing: ${whyUnjudged(answering.route, model)}.`)
      if (flags.json) {
        const found = {
          chain: chain.map(layerRow),
          candidates: candidates.map(candidateRow),
          nearMisses: misses,
          rejection,
        }
        await out.json({ url: probe.url, method: probe.method, context, viewName, subpath, ...found })
      } else {
        await out.write(formatExplanation(probe, explanation, misses, out))
      }
      return answering ? 0 : 1
    })
  },
} satisfies Command<AppFlags & OutputFlags & RequestFlags & { as?: string[] }>
