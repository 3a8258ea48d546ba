import type { Command } from '../command.ts'
import { formatChain, legendOf } from '../format/tweens.ts'
import { inspectFlags, withApp, type AppFlags } from '../open-app.ts'
import { probeOf, requestFlags, targetOf, type RequestFlags } from '../request-flags.ts'
import { outputFlags, splitWords, type OutputFlags } from '../positionals.ts'

export default {
  usage: '[URI] [URL] [name=value ...]',
  description:
    'In running order, from where a request comes in to the routes. Below the routes stands what gets their ' +
    'errors and the requests that they pass on. With a URL, only those that this request meets.',
  flags: { ...requestFlags, ...outputFlags, ...inspectFlags },
  examples: [
    ['tweens dev.yaml', 'The whole chain'],
    ['tweens -m POST /login', 'What a POST to /login passes through'],
  ],
  async run(call) {
    const { flags, out } = call
    const { uri, target } = splitWords(call, 'optional-url')
    const probe = target === undefined ? undefined : probeOf(targetOf(target, flags))
    return withApp(call, uri, async app => {
      const answer = await app.ask('tweens', { probe })
      if (flags.json) return out.json(answer.value)
      await out.write(formatChain(answer, out))
      if (out.isTerminal) call.notice(legendOf(answer))
    })
  },
} satisfies Command<AppFlags & OutputFlags & RequestFlags>
