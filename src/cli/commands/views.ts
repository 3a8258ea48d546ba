import { nearMisses } from '../../analysis/near-misses.ts'
import { candidateRow, layerRow } from '../../analysis/rows.ts'
import type { Command } from '../command.ts'
import { formatExplanation } from '../format/views.ts'
import { appFlags, withDeployment, type AppFlags } from '../open-app.ts'
import { probeOf, requestFlags, targetOf, type RequestFlags } from '../request-flags.ts'
import { outputFlags, splitWords, type OutputFlags } from '../words.ts'

export default {
  usage: '[URI] URL [name=value ...]',
  description: "It asks the app's own matcher and runs no handler. Exits 1 when nothing answers.",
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
      return candidates.some(({ verdict }) => verdict === 'answers') ? 0 : 1
    })
  },
} satisfies Command<AppFlags & OutputFlags & RequestFlags & { as?: string[] }>
