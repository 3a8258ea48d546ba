import { layerRow } from '../../analysis/rows.ts'
import type { Chain } from '../../model/index.ts'
import type { Command } from '../command.ts'
import { formatChain, legendOf } from '../format/tweens.ts'
import { appFlags, withDeployment, type AppFlags } from '../open-app.ts'
import { probeOf, requestFlags, targetOf, type RequestFlags } from '../request-flags.ts'
import { outputFlags, splitWords, type OutputFlags } from '../positionals.ts'

export default {
  usage: '[URI] [URL] [name=value ...]',
  description:
    'In running order, from INGRESS, where a request comes in, to MAIN, the routes. Below MAIN stands what gets their ' +
    'errors and the requests that they pass on. With a URL, only those that this request meets.',
  flags: { ...requestFlags, ...outputFlags, ...appFlags },
  examples: [
    ['tweens dev.yaml', 'The whole chain'],
    ['tweens -m POST /login', 'What a POST to /login passes through'],
  ],
  async run(call) {
    const { flags, out } = call
    const { uri, target } = splitWords(call, 'optional-url')
    const probe = target === undefined ? undefined : probeOf(targetOf(target, flags))
    return withDeployment(call, uri, async deployment => {
      const model = await deployment.model()
      const whole = model.chain()
      const { mode, chain, implicit }: Chain = probe
        ? { mode: whole.mode, chain: (await model.explain(probe)).chain }
        : whole
      if (flags.json) return out.json({ mode, chain: chain.map(layerRow), implicit: implicit?.map(layerRow) })
      await out.write(formatChain({ mode, chain, implicit }, out))
      if (out.isTerminal) call.notice(legendOf(chain))
    })
  },
} satisfies Command<AppFlags & OutputFlags & RequestFlags>
