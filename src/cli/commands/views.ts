import type { Command } from '../command.ts'
import { formatExplanation } from '../format/views.ts'
import { inspectFlags, withApp, type AppFlags } from '../open-app.ts'
import { probeOf, requestFlags, targetOf, type RequestFlags } from '../request-flags.ts'
import { outputFlags, splitWords, type OutputFlags } from '../positionals.ts'

export default {
  usage: '[URI] URL [name=value ...]',
  description: "It asks the app's own matcher and runs no handler. Exits 1 when no route answers.",
  flags: {
    ...requestFlags,
    as: { type: 'string', array: true, describe: 'Judge permissions for this principal; repeatable' },
    ...outputFlags,
    ...inspectFlags,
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
    return withApp(call, uri, async app => {
      const answer = await app.ask('views', { probe })
      await (flags.json ? out.json(answer.value) : out.write(formatExplanation(answer, out)))
      return answer.value.candidates.some(({ verdict }) => verdict === 'answers') ? 0 : 1
    })
  },
} satisfies Command<AppFlags & OutputFlags & RequestFlags & { as?: string[] }>
